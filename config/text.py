"""Sentences for operators. Both languages are written side by side, so neither can be missing."""

from dataclasses import dataclass
from typing import Literal

Language = Literal["en", "es"]


@dataclass(frozen=True, slots=True)
class Text:
    en: str
    es: str

    def to(self, language: Language) -> str:
        return self.es if language == "es" else self.en

    def format(self, **values: object) -> "Text":
        """Fill in `{name}` fields. A `Text`, and a number's decimal mark, follow the language."""

        def fill(language: Language) -> str:
            return self.to(language).format(**{k: _local(v, language) for k, v in values.items()})

        return Text(fill("en"), fill("es"))

    @staticmethod
    def join(texts: "list[Text]") -> "Text":
        return sum(texts[1:], texts[0])

    def __add__(self, other: "Text") -> "Text":
        return Text(f"{self.en} {other.en}", f"{self.es} {other.es}")

    def __str__(self) -> str:
        return self.en

    def __deepcopy__(self, memo: object) -> "Text":
        return self


class _WithComma(float):
    def __format__(self, spec: str) -> str:
        return float(self).__format__(spec).replace(".", ",")


def _local(value: object, language: Language) -> object:
    if isinstance(value, Text):
        return value.to(language)
    return _WithComma(value) if language == "es" and isinstance(value, float) else value
