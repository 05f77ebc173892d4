import pytest

from noidle import InputError


def table(cells, separator=";"):
    return separator.join(["Job", "M1"]) + "".join(
        f'\nJ{n}{separator}"{cell}"' for n, cell in enumerate(cells)
    )


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["4,2", "10"], ["4.2", "10.0"]),
        (["4.20", ".5", "+3", "7."], ["4.2", "0.5", "3.0", "7.0"]),
        (["42.0", "1e3", "1.5E+2"], ["42", "1000", "150"]),
        (["1.234,5", "1.234"], ["1234.5", "1234.0"]),
        (["1,234.5", "1,234"], ["1234.5", "1234.0"]),
        (["1.234", "0.5"], ["1.234", "0.500"]),
        (["1.234.567", "1.234"], ["1234567", "1234"]),
        (["1 234", "1\u202f234", "1'234", "1’234"], ["1234"] * 4),
        (["1,23,456", "7"], ["123456", "7"]),
        (["４２", "٤٢", "007"], ["42", "42", "7"]),
        (["1:30", "0:05", "26:00", "0"], ["1:30", "0:05", "26:00", "0:00"]),
        (["01:30:00", "00:05:00"], ["1:30", "0:05"]),
        (["1:30:15", "0:05"], ["1:30:15", "0:05:00"]),
        (["0.30000000000000004", "1.5"], ["0.3", "1.5"]),
        (["123456789012345678"], ["123456789012345678"]),
    ],
)
def test_numbers_are_read_exactly(read, cells, expected):
    shop, _ = read(table(cells))
    assert [shop.unit.text(job[0]) for job in shop.times] == expected


@pytest.mark.parametrize(
    ("cell", "separator"), [("1.234", ";"), ("1,234", ";"), ("1,234", ","), ("1.234", "\t")]
)
def test_a_lone_mark_before_three_digits_is_refused_until_named(read, cell, separator):
    text = table([cell, "850"], separator)
    with pytest.raises(InputError, match=r"row 2, column M1.*ambiguous.*--decimal"):
        read(text)
    mark, other = (cell[1], ",."[cell[1] == ","])
    assert read(text, decimal=mark)[0].times == ((1234,), (850_000,))
    assert read(text, decimal=other)[0].times == ((1234,), (850,))


def test_a_point_in_a_comma_separated_file_is_a_decimal_mark_with_a_note(read):
    shop, notes = read(table(["1.234", "850"], ","))
    assert shop.unit.number(shop.times[0][0]) == 1.234
    assert "--decimal ','" in notes


def test_two_decimal_marks_in_one_file(read):
    with pytest.raises(InputError, match=r"row 3.*one way"):
        read(table(["4,2", "1.75"]))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    shop, notes = read("Trabajo;Máquina 1\nAzulejo ñ;4\nZócalo;5\n".encode(encoding))
    assert shop.job_names == ("Azulejo ñ", "Zócalo")
    assert ("--encoding" in notes) == (encoding == "cp1252")


def test_other_code_pages_are_detected_or_named(read):
    text = "Работа;Станок 1\nПлитка напольная;4\nЧерепица красная;5\nКирпич облицовочный;6\n"
    assert read(text.encode("cp1251"))[0].job_names[0] == "Плитка напольная"
    assert read("Job;M1\nŁódź;4\n".encode("cp1250"), encoding="cp1250")[0].job_names == ("Łódź",)


def test_a_stray_byte_does_not_garble_every_name(read):
    with pytest.raises(InputError, match="row 4: a stray byte"):
        read("Job,M1\nZócalo,1\nSeñal é,2\n".encode() + b"x\xe9,3\n")


def test_composed_and_decomposed_accents_are_one_name(read):
    shop, _ = read("job,machine,time\nA,Fe\u0301,1\nB,F\xe9,2\n")
    assert shop.machine_names == ("Fé",)
