"""A printed --set line means the same in cmd, PowerShell and sh."""

import re
import shlex

from boilerhouse.scenarios.paths import parse_assignment, path_of, set_line, split_path
from hypothesis import example, given
from hypothesis import strategies as st

names = st.text("ab1 .=\"'$`%!^&|<>\\;,#@(){}[]*~“ü北-", min_size=1, max_size=8)


@given(names, names)
@example("{U+24}", "12")
@example(" a  b ", "true")
def test_any_name_comes_back_and_no_shell_reads_it(name, value):
    line = set_line({path_of("boilers", name, "fuel"): value})
    # Outside double quotes these characters mean nothing in any of them, and inside neither.
    assert re.fullmatch(r'--set ([A-Za-z0-9_.=+-]+|"[\w .=+/:{}-]+")', line)
    path, read = parse_assignment(shlex.split(line)[1])
    assert (split_path(path), read) == (["boilers", name, "fuel"], value)


def test_usual_names_stay_as_they_are():
    changes = {"boilers.wood.reserve": False, "tanks.Puffer Süd.volume_m3": 2.5}
    line = '--set boilers.wood.reserve=false --set "tanks.Puffer Süd.volume_m3=2.5"'
    assert set_line(changes) == line
