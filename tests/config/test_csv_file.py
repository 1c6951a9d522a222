import pytest

from config.log_file import read_log
from config.problems import ConfigError
from config.viscometer import read_readings


@pytest.fixture
def saved(tmp_path):
    def saving(text):
        (path := tmp_path / "table.csv").write_text(text, "utf-8")
        return path

    return saving


def temperatures(path):
    return read_log(path, {"temperature_c": "temperature_c"}).columns["temperature_c"]


@pytest.mark.parametrize("delimiter", [";", "\t", ",", "|"])
@pytest.mark.parametrize("title", ["", "Bond; 18 %, lot A|B\tcold\n", '"Two\nlines"\n'])
def test_a_title_does_not_decide_the_delimiter(saved, delimiter, title):
    path = saved(title + "time_s;temperature_c\n1;8.5\n2;4.5\n3;2\n".replace(";", delimiter))
    assert temperatures(path) == [8.5, 4.5, 2]
    assert read_readings(path) == [[1, 8.5], [2, 4.5], [3, 2]]


@pytest.mark.parametrize("title", ["Note\n" * 80, 'Spindle; "A\n'])
def test_a_viscometer_table_may_follow_long_titles_or_a_stray_quote(saved, title):
    assert read_readings(saved(title + "2;8,95\n4;4,5\n")) == [[2, 8.95], [4, 4.5]]


def test_a_log_may_have_spaces_before_its_quotes(saved):
    assert temperatures(saved('time_s, "temperature, C"\n0, "20,5"\n1, 21\n2, 22\n')) == [20.5, 21, 22]


@pytest.mark.parametrize("read", [temperatures, read_readings])
def test_errors_name_the_line_or_the_cause(saved, read):
    with pytest.raises(ConfigError, match="line 5"):
        read(saved('"Two\nlines"\ntime_s;temperature_c\n1;8\n2;hot\n3;2\n'))
    with pytest.raises(ConfigError, match="is not a CSV file"):
        read(saved("x" * 200_000))


def test_an_unclosed_quote_does_not_join_two_readings_into_one(saved):
    with pytest.raises(ConfigError, match="not two numbers"):
        read_readings(saved('1,8.5\n3,"2\n4,1\n'))
