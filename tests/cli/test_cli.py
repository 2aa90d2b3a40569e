"""The command line, as a user runs it."""

import json
import os
import re
import signal
import subprocess
import sys
import time
from contextlib import suppress

import gmpy2
import pytest
from support import linux_only, posix_only, run_python

import dfib
from dfib import reference
from dfib._cli.main import main
from dfib._cli.progress import Progress

DFIB = [sys.executable, "-m", "dfib"]


@pytest.fixture
def output(capsys):
    def run(line):
        assert main(line.split()) == 0
        captured = capsys.readouterr()
        assert captured.err == ""
        return captured.out

    return run


def test_a_run_whose_signature_ends_in_zero(output):
    assert output("lucas-u 0..4 1 0 --mod 10^30").split() == ["0", "1", "1", "1", "1"]


def run(*words, **settings):
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | settings
    return subprocess.run([*DFIB, *map(str, words)], text=True, timeout=120, **settings)


def assert_error(result, status, cause):
    assert result.returncode == status
    assert not result.stdout
    assert re.fullmatch(rf"dfib: error: .*{cause}.*\n", result.stderr)


def on_terminal(command):
    """What a command shows, with both of its outputs on a terminal."""
    if not hasattr(os, "openpty"):
        pytest.skip("needs a pseudo-terminal")
    ours, theirs = os.openpty()
    shown = b""
    with subprocess.Popen(command, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        with suppress(OSError):  # Linux reports the far end's closing as an error
            while piece := os.read(ours, 65536):
                shown += piece
    os.close(ours)
    assert process.returncode == 0
    return shown.decode()


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ("fib -1e2", reference.fib(-100)),
        ("lucas 90 --mod 10^9+7", reference.lucas(90, mod=10**9 + 7)),
        ("fib-pair 10", "55 89"),
        ("fib-pair 10 --mod 7", "6 5"),
        ("gibonacci 20 -3 1", reference.gibonacci(20, -3, 1)),
        ("double-fib 7 4", 19),
        ("double-fib-ab 7 4 2 3", reference.double_fib_ab(7, 4, 2, 3)),
        ("spin 5 9 --seeds -2,3,5,7", reference.spin(5, 9, (-2, 3, 5, 7))),
        ("hosoya 9 4", reference.hosoya(9, 4)),
        ("weighted-sum 9", reference.weighted_sum(9)),
        ("weighted-sum 9 2 1", reference.weighted_sum(9, 2, 1)),
        ("fib-convolution 9", 130),
        ("triangle-sum 7 --seeds 0,0,0,1 --upper --no-diagonal", 71),
        ("square-sum 7", 555),
        ("--threads 2 rectangle-sum 7 3 --threads 1", reference.rectangle_sum(7, 3)),
        ("horadam 30 1 2 3 -4", reference.horadam(30, 1, 2, 3, -4)),
        ("lucas-u 100 3 2 --count-digits", 31),
        ("lucas-v 10 2 -1 --trailing 3", 726),
        ("pisano-period 10", 60),
        ("fib 1e9 --leading 5", 79523),
        ("fib 750 --trailing 3", "000"),
        ("double-fib 100 30 --formula", "(2*L(101) - L(40))/5"),
        ("fib 749..750 --trailing 5 --format bfile", "749 5749\n750 1000"),
        ("fib 750 --trailing 3 --format bfile", "750 0"),
        ("fib 10-1", 34),
        ("Double_Fib 7 4", 19),
        ("--mod 7 --format bfile FIB 10", "10 6"),
        ("--seeds 2 3 5 7 spin 2 1", 12),
        ("spin 2 1 --seeds (2, 3, 5, 7)", 12),
        ("find-recurrence 1 -2 4 -8", "--signature=-2 --initial=1"),
        ("fib 1e9 --count-digits --trailing 3 --leading 5", "79523 875 208987640"),
        ("fib 12..13 --leading 1 --count-digits --format csv", "n,leading,digits\n12,1,3\n13,2,3"),
        ("fib 10..4 --step -3", "55\n13\n3"),
        ("fib 0..1e15 --step 5e14 --count-digits", "1\n104493820124990\n208987640249979"),
        ("fib 10 --mod 6..8 --format csv", "n,mod,value\n10,6,1\n10,7,6\n10,8,7"),
        ("fib 10 --mod 8..6 --step -2 --format bfile", "8 7\n6 1"),
        ("table 2 2 --format bfile --read-by rows", "0 0\n1 1\n2 1\n3 1\n4 2\n5 1"),
        ("table 1 5 --format bfile --read-by antidiagonals --seeds 2,3,5,7", "0 2\n1 7\n2 3"),
        ("linear-recurrence 37 --signature 1,1,1 --initial 0,0,1", 1132436852),
        ("linear-recurrence 1e100 --signature 11,-10 --initial 0,9 --leading 3", 999),
        (
            "linear-recurrence 3 --signature -2 --initial 1 --formula --format csv",
            'n,value\n3,"a(3) where a(n) = -2*a(n-1), a(0) = 1"',
        ),
        ("lucas-v 2e9 6 4 --trailing 3", f"{dfib.lucas_v(2 * 10**9, 6, 4, mod=1000):03}"),
        ("recurrence-period 1000 --signature 2 --initial 1", "3 100"),
        ("find-recurrence 7,0,1,2,5,12,29,70", "--signature=2,1 --initial=7,0,1"),
        ("find-recurrence 1,-2,4,-8 --format json", '{"signature": ["-2"], "initial": ["1"]}'),
        ("entry-point 9..10", "12\n15"),
        ("fib-index 7..8", "none\n6"),
        ("fib-index 7 --format json", '{"x": "7", "value": null}'),
        ("fib-index 7 --at-least", 6),
        ("zeckendorf 100", "11 6 4"),
        ("fib 2^2-10", -8),
        ("fib -2..1", "-1\n1\n0\n1"),
        ("hosoya 4 1..2 --format bfile", "1 3\n2 4"),
        ("double-fib 6..7 4 --format csv", "m,n,value\n6,4,11\n7,4,19"),
        ("table 2 1 --format csv --mod 2", "0,1\n1,1\n1,0"),
        ("table 7 1 --seeds 0,1,1,-1", "-1 1 0 1 1 2 3  5\n 0 1 1 2 3 5 8 13"),
    ],
)
def test_values(output, line, expected):
    assert output(line) == f"{expected}\n"


def test_every_value_function_has_a_subcommand():
    listed = run("--help").stdout
    for name in set(reference.__all__) - {"double_recurrence"}:
        assert re.search(rf"^    {name.replace('_', '-')}\s", listed, re.MULTILINE)
    assert "examples:" in listed


def test_json_keeps_big_values_as_strings(output):
    assert json.loads(output("fib 100 --format json")) == {"n": "100", "value": str(dfib.fib(100))}
    records = json.loads(output("fib-pair 99..100 --format json"))
    assert [record["next"] for record in records] == [str(dfib.fib(n)) for n in (100, 101)]
    table = json.loads(output("table 3 100 --format json"))
    assert table == [list(map(str, row)) for row in reference.table(3, 100)]


def test_info_and_version(output):
    assert f"kernel: {dfib.info()['kernel']}\nthreads: 3\n" in output("info --threads 3")
    assert run("--version").stdout == f"dfib {dfib.__version__}\n"


def test_a_pipe_or_a_file_gets_every_digit_and_nothing_else(tmp_path):
    expected = gmpy2.fib(10**6).digits() + "\n"
    result = run("fib", "1e6")
    assert (result.stdout, result.stderr) == (expected, "")
    assert on_terminal([*DFIB, "fib", "1e6", "-o", tmp_path / "f"]) == ""
    assert (tmp_path / "f").read_text() == expected


def test_a_terminal_gets_the_ends_of_a_long_value():
    longest = gmpy2.fib(47_851).digits()
    assert len(longest) == 10_000
    assert on_terminal([*DFIB, "fib", "47851"]) == longest + "\r\n"
    digits = gmpy2.fib(47_852).digits()
    ends = f"-{digits[:20]}...{digits[-20:]} (10,001 digits; --full shows all)\r\n"
    assert on_terminal([*DFIB, "fib", "-47852"]) == ends
    assert on_terminal([*DFIB, "horadam", "47852", "0", "-1", "1", "-1"]) == ends
    assert on_terminal([*DFIB, "fib", "47852", "--full"]) == digits + "\r\n"


@pytest.mark.parametrize("argument", ["1e8", "0..9000"])
@pytest.mark.large
def test_the_progress_bar_shows_only_on_a_terminal(argument):
    code = f"""
from dfib._cli import main, progress
progress._DELAY = 0
main.main(["fib", "{argument}", "-o", "{os.devnull}"])"""
    assert re.search(
        r"dfib fib: +\d+%\|.*\d\d:\d\d elapsed", on_terminal([sys.executable, "-c", code])
    )
    assert run_python(code).stderr == ""


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("", 2, "COMMAND is required"),
        ("fib", 2, "required: n"),
        ("fib 1.5", 2, "n: '1.5' is not a whole number"),
        ("fib 5..1", 2, "empty range"),
        ("fib 1..5 --step -1", 2, "empty range"),
        ("fib 1..5 --step 0", 2, "--step must not be 0"),
        ("fib 5 --step 2", 2, "--step needs a range"),
        ("fib 5 --mod 0..4", 2, "must be at least 1"),
        ("table 3 3 --read-by rows", 2, "needs --format bfile"),
        ("fibonacci 5", 2, r"not a command; did you mean fib\?"),
        ("lucsa 5", 2, r"did you mean lucas\?"),
        ("fib 5 --leding 2", 2, r"did you mean --leading\?"),
        ("fib 1 000 000", 2, "put quotes"),
        ("fib 5 --leading 1 --trailing 1 --format bfile", 2, "one number"),
        ("fib 5 --mod 0", 2, "--mod: '0' must be at least 1"),
        ("fib 5 --mod 7 --leading 2", 2, "not allowed with"),
        ("spin 1 2 --seeds 1,000,2,3", 2, "four numbers"),
        ("spin 1..2 3..4", 2, "only one argument may be a range"),
        ("fib-pair 1..2 --format bfile", 2, "one number for each index"),
        ("find-recurrence 2,3,5,7,11,13", 1, "no recurrence"),
        ("linear-recurrence 5 --signature 1,1", 2, "required: --initial"),
        ("double-fib -1 2", 1, "m must be at least 0"),
        ("fib 1e12", 1, "needs about .* try --mod, --leading"),
        ("table 1e6 1e6", 1, "needs about [^;]*; try a smaller m or n, or --mod$"),
        ("table 1e6 1e6 --mod 5", 1, "needs about [^;]*; try a smaller m or n$"),
        ("fib 1e30 --leading 1e12", 1, "needs about [^;]*; ask for fewer digits$"),
        (f"plot 1e30 5 -o {os.devnull}", 1, "needs about"),
        ("fib 1e12 -o /dev/null/f", 1, "cannot write '/dev/null/f'"),
    ],
)
def test_errors(line, status, cause):
    if line.startswith("plot"):
        pytest.importorskip("matplotlib")
    assert_error(run(*line.split()), status, cause)


def test_a_subtraction_that_looks_like_a_range():
    result = run("fib", "1-10")
    assert (result.returncode, result.stdout) == (0, "34\n")
    assert re.fullmatch(r"dfib: note: .*subtraction.* -9; a range is 1\.\.10\n", result.stderr)


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"])
@posix_only
@pytest.mark.large
def test_a_signal_leaves_no_temporary_file(tmp_path, name):
    number = getattr(signal, name)
    with subprocess.Popen(
        [*DFIB, "fib", "0..1e9", "--mod", "7", "-o", tmp_path / "z.txt"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        while not any(path.stat().st_size for path in tmp_path.iterdir()):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(number)
        assert (process.wait(60), process.stderr.read()) == (128 + number, b"")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("view", ["", "--leading 3", "--trailing 4", "--count-digits", "--mod 99"])
@pytest.mark.parametrize("kind", ["plain", "bfile", "csv"])
def test_a_range_is_its_values_one_by_one(kernel, output, view, kind):
    command = f"gibonacci {{}} 3 -8 {view} --format {kind}"
    singly = [output(command.format(n)).splitlines()[-1] for n in range(-30, 400, 43)]
    assert output(command.format("-30..399")).splitlines()[kind == "csv" :: 43] == singly


def test_a_range_prints_what_came_before_an_error():
    result = run("hosoya", 20, "0..30")
    assert result.stdout.split() == [str(reference.hosoya(20, n)) for n in range(21)]
    assert result.returncode == 1


def with_input(data, line):
    result = subprocess.run([*DFIB, *line.split()], input=data, capture_output=True, timeout=120)
    return result.returncode, result.stdout.decode(), result.stderr.decode()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_standard_input(encoding):
    data = ' 10 \r\n\r\n\t-6\n"1e1"\r2^3'.encode(encoding)
    assert with_input(data, "fib -") == (0, "55\n-8\n55\n21\n", "")


def test_standard_input_in_other_places_and_formats():
    records = json.loads(with_input(b"7\n8\n", "fib 10 --mod - --format json")[1])
    assert [(record["mod"], record["value"]) for record in records] == [("7", "6"), ("8", "7")]
    assert with_input(b"", "fib - --format json")[1] == "[]\n"
    index = gmpy2.mpz(7) ** 2_000_000
    assert (
        with_input(index.digits().encode(), "fib - --mod 1e9")[1]
        == f"{dfib.fib(index, mod=10**9)}\n"
    )


def test_a_bad_line_is_named():
    status, shown, error = with_input(b"5\n\nfive\n6\n", "fib -")
    assert (status, shown) == (1, "5\n")
    assert error.startswith("dfib: error: line 3: 'five' is not a number")
    assert "line 2: m must be at least 0" in with_input(b"5\n-1\n", "double-fib - 3")[2]


def test_each_line_is_answered_as_it_comes():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([*DFIB, "fib", "-"], **pipes) as process:
        for n in 10, 12:
            process.stdin.write(b"%d\n" % n)
            assert int(process.stdout.readline()) == reference.fib(n)


@pytest.mark.parametrize(
    "text",
    [
        "0, 1, 2,\n5, 12, 29\n",
        "0\n1\n2\n5\n12\n29",
        "# Pell\r\n0 0\r\n1 1\n2\t2\n\n3 5\n4 12\n5 29\n",
        '"0","1","2","5","12","29",,\n',
        "[0, 1, 2¹, 5, # so far\n 12, 29]",
    ],
)
def test_terms_from_standard_input(text):
    found = with_input(text.encode("utf-8-sig"), "find-recurrence -")
    assert found == (0, "--signature=2,1 --initial=0,1\n", "")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("3,,5", "an empty place"),
        (";3;5", "an empty place"),
        ("3,#DIV/0!,5", "'#DIV/0!' is not a number"),
        ("#N/A", "'#N/A' is not a number"),
        ("1,024", "to mark thousands"),
    ],
)
def test_no_term_is_lost_or_cut_in_two(line, cause):
    error = with_input(f"1\n{line}\n".encode(), "find-recurrence -")[2]
    assert error.startswith("dfib: error: line 2:")
    assert cause in error


def test_a_gap_in_a_bfile():
    assert (
        "line 3: a b-file needs the index 3" in with_input(b"1 0\n2 1\n4 5\n", "find-recurrence")[2]
    )


def test_a_note_on_a_terminal_when_the_name_promises_another_format(tmp_path):
    path = tmp_path / "x.csv"
    assert "plain lines; add --format csv" in on_terminal([*DFIB, "fib", "10", "-o", path])
    assert on_terminal([*DFIB, "fib", "10", "-o", path, "--format", "plain"]) == ""
    assert (run("fib", 10, "-o", path).stderr, path.read_text()) == ("", "55\n")


def test_help_and_completion(output):
    shown = run("horadam", "--help").stdout
    assert "W(n) = p W(n-1) - q W(n-2)" in shown
    assert re.search(r"^  w0 +W\(0\)", shown, re.MULTILINE)
    assert {"linear-recurrence", "--signature"} <= set(
        re.findall(r"[-\w]+", output("completion bash"))
    )


def test_a_bad_environment_is_one_line():
    assert_error(run("fib", 5, env=os.environ | {"DFIB_KERNEL": "x"}), 1, "DFIB_KERNEL")


@linux_only
def test_a_full_disk_is_one_line():
    with open("/dev/full", "w") as full:
        assert_error(run("fib", 5, stdout=full), 1, "No space left")


def test_a_failed_run_leaves_the_file_untouched(tmp_path):
    (tmp_path / "f").write_text("old")
    assert_error(run("hosoya", 3, "0..4", "-o", tmp_path / "f"), 1, "at most m")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_an_endless_range_streams_and_stops_silently_when_the_pipe_closes():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*DFIB, "fib", "0..1e30"], **pipes) as process:
        assert process.stdout.readline() == b"0\n"
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (141, b"")


@linux_only
def test_long_output_widens_its_pipe():
    import fcntl

    sizes = []
    for n in "10", "1e6":
        with subprocess.Popen([*DFIB, "fib", n], stdout=subprocess.PIPE) as process:
            process.stdout.read()
            sizes.append(fcntl.fcntl(process.stdout, fcntl.F_GETPIPE_SZ))
    assert sizes[0] <= sizes[1] == 1 << 20


def test_ctrl_c_is_silent_and_leaves_nothing(tmp_path):
    result = run_python(f"""
        import signal, sys, threading
        from dfib._cli.main import main
        signal.signal(signal.SIGINT, signal.default_int_handler)
        threading.Timer(1, signal.raise_signal, [signal.SIGINT]).start()
        sys.exit(main(["fib", "0..1e30", "--mod", "7", "-o", {str(tmp_path / "f")!r}]))
    """)
    assert (result.returncode, result.stderr, list(tmp_path.iterdir())) == (130, "", [])


@pytest.mark.parametrize("options", ["", "--mod 5", "--mod 1e400", "--seeds 0,0,0,0"])
@pytest.mark.large
def test_plots(tmp_path, options):
    pytest.importorskip("matplotlib")
    assert run("plot", 1600, 9, *options.split(), "-o", tmp_path / "f.png").returncode == 0
    assert (tmp_path / "f.png").read_bytes().startswith(b"\x89PNG")


def test_a_plot_has_m_across_and_n_upwards(tmp_path, monkeypatch, output):
    figure = pytest.importorskip("matplotlib.figure").Figure
    images = []
    monkeypatch.setattr(
        figure, "savefig", lambda self, *_, **__: images.extend(self.axes[0].images)
    )
    output(f"plot 4 2 --seeds 2,3,5,7 --mod 9 -o {tmp_path}/f.svg")
    assert images[0].origin == "lower"
    assert images[0].get_array().T.tolist() == reference.table(4, 2, (2, 3, 5, 7), mod=9)


def test_a_plot_without_matplotlib_says_how_to_install_it(tmp_path):
    result = run_python(f"""
        import sys
        from dfib._cli.main import main
        sys.modules["matplotlib"] = None
        sys.exit(main(["plot", "5", "5", "-o", {str(tmp_path / "f.png")!r}]))
    """)
    assert_error(result, 1, "pip install")
    assert not list(tmp_path.iterdir())


def test_only_whole_values_are_expected_to_slow_down_along_a_range(output, monkeypatch):
    expected = []
    monkeypatch.setattr(
        Progress, "expect", lambda _, count, first, last: expected.append(last > first)
    )
    for line in "pisano-period 1..3", "fib 1..3":
        output(line)
    assert expected[1::2] == [False, True]
