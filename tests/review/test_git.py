"""`calcdsl diff` on real repositories."""

import json
import shutil
import subprocess

import pytest
from sheet_helpers import ROOT, calcdsl

JACK = """\
use "lib/loads.calc" as loads
t = table("data/jacks.csv")
jack = lookup(t, "P10")
G = loads.weight(10000 kg)
check G <= jack.F_max "Load"
"""
FILES = {
    "calc/jack.calc": JACK,
    "calc/lib/loads.calc": "weight(mass) = mass*9.81 [m/s^2] -> kN\n",
    "calc/data/jacks.csv": "model,F_max [kN]\nP5,50\nP10,110\n",
    "other.calc": "x = 1\ncheck x < 2\n",
}
TABLE = "calc/data/jacks.csv"
FLIP = "NOW FAILS   check Load: pass 89.2 % → fail 109.0 %"


@pytest.fixture
def project(repo):
    repo.commit(FILES)
    return repo


def changed(*arguments):
    sheets = json.loads(calcdsl("diff", "--format", "json", *arguments).out)["sheets"]
    return [[s[side] and s[side]["sheet"] for side in ("old", "new")] for s in sheets if s["changed"]]


def test_before_the_first_commit_every_sheet_is_new(repo):
    repo.write(FILES)
    assert calcdsl("diff", "HEAD").out.count("The sheet is new") == 3


def test_a_clean_work_tree(project):
    assert calcdsl("diff", "HEAD") == (0, "No change in meaning in 3 sheets.\n", "")


def test_an_edit_to_a_table_alone_flips_a_verdict(project):
    project.edit(TABLE, "110", "90")
    ran = calcdsl("diff", "HEAD")
    assert (ran.status, FLIP in ran.out) == (1, True)
    assert "data/jacks.csv, row P10, column F_max: 110 kN → 90 kN" in ran.out
    assert calcdsl("diff", "HEAD", "other.calc").status == 0


def test_two_revisions_each_with_its_own_files(project):
    project.edit("calc/lib/loads.calc", "mass*", "1.5*mass*")
    project.commit()
    shutil.rmtree("calc")
    for words in (["HEAD~1..HEAD"], ["HEAD~1.."], ["HEAD~1", "HEAD"], ["HEAD~1..HEAD", "calc/jack.calc"]):
        ran = calcdsl("diff", *words)
        assert (ran.status, "because of loads.weight" in ran.out) == (1, True)
    assert calcdsl("diff", "HEAD..HEAD~1").status == 0


def test_three_dots_start_where_the_branch_left(project):
    project.git("switch", "-qc", "topic")
    project.edit(TABLE, "110", "120")
    project.commit()
    project.git("switch", "-q", "main")
    project.commit({"other.calc": "x = 1\ncheck x < 2\ncheck x > 0\n"})
    assert (calcdsl("diff", "main..topic").status, calcdsl("diff", "main...topic").status) == (1, 0)


def test_from_a_subfolder_with_the_project_below_the_git_root(project, monkeypatch):
    project.commit({"calc/calcdsl.toml": 'lang = "cs"\n', "outside.csv": "a,b\n1,2\n"})
    project.edit(TABLE, "110", "90")
    monkeypatch.chdir("calc/data")
    for paths in ([], [".."], ["../jack.calc"], [project.folder / "calc"]):
        assert FLIP in calcdsl("diff", "HEAD", *paths).out
    project.commit({"calc/jack.calc": 't = table("../outside.csv")\n'})
    assert calcdsl("diff", "HEAD").out.count("is outside the project") == 2


def test_added_deleted_and_renamed_sheets(project):
    project.git("mv", "calc/jack.calc", "calc/zvedák.calc")
    project.write({"fresh.calc": "y = 1\ncheck y > 0\n", "skip.calc": "?", ".gitignore": "skip.calc\n"})
    assert changed("HEAD") == [["HEAD:calc/jack.calc", "calc/zvedák.calc"], [None, "fresh.calc"]]
    assert calcdsl("diff", "HEAD").status == 0
    assert changed("HEAD", "calc/zvedák.calc") == changed("HEAD", "calc/jack.calc")
    project.edit("fresh.calc", "y > 0", "y < 0")
    assert calcdsl("diff", "HEAD", "fresh.calc").status == 1
    project.git("rm", "-q", "other.calc")
    ran = calcdsl("diff", "HEAD", "other.calc")
    assert (ran.status, "The sheet was deleted." in ran.out, "REMOVED" in ran.out) == (1, True, True)


def test_a_deleted_table_is_an_error_of_the_new_side(project):
    project.git("rm", "-q", TABLE)
    ran = calcdsl("diff", "HEAD")
    assert (ran.status, "The new side does not compile" in ran.out) == (2, True)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["nowhere"], "there is no revision `nowhere`"),
        (["HEAD..nowhere"], "there is no revision `nowhere`"),
        (["HEAD..--all"], "there is no revision `--all`"),
        (["HEAD", "typo.calc"], "there is no sheet at `typo.calc`"),
        (["HEAD", TABLE], "there is no sheet at"),
        (["HEAD", ".."], "is outside the repository"),
        (["typo.calc", "other.calc"], "there is no file `typo.calc`"),
        (["other.calc", "calc"], "are not two sheets or two folders"),
        (["other.calc"], "write `calcdsl diff OLD NEW`"),
    ],
)
def test_bad_operands(project, words, message):
    ran = calcdsl("diff", *words)
    assert (ran.status, ran.out, message in ran.err) == (2, "", True)


def test_two_files_and_two_folders_need_no_repository(project):
    shutil.rmtree(".git")
    shutil.copytree("calc", "next")
    project.edit("next/data/jacks.csv", "110", "90")
    assert FLIP in calcdsl("diff", "calc/jack.calc", "next/jack.calc").out
    assert FLIP in calcdsl("diff", "calc", "next").out
    assert "there is no git repository here" in calcdsl("diff", "HEAD").err


@pytest.mark.parametrize(
    "target", ["../../../jacks.csv", "../../secret.csv", "{top}/secret.csv", "jacks.csv"]
)
def test_a_link_at_a_revision_cannot_leave_the_project(project, target):
    private = "model,F_max [kN]\nP10,98765\n"
    project.write({"calc/calcdsl.toml": "", "secret.csv": private, "../jacks.csv": private})
    (project.folder / TABLE).unlink()
    (project.folder / TABLE).symlink_to(target.format(top=project.folder))
    project.commit()
    ran = calcdsl("diff", "HEAD~1..HEAD")
    assert (ran.status, "leads outside the project" in ran.out, "98765" in ran.out) == (2, True, False)


def test_a_link_inside_the_project_is_followed_at_its_revision(project):
    project.git("mv", "calc/data", "tables")
    (project.folder / "calc/data").symlink_to("../tables")
    project.commit()
    project.edit("tables/jacks.csv", "110", "90")
    assert FLIP in calcdsl("diff", "HEAD").out


def test_a_submodule_is_read_at_its_recorded_commit(project):
    project.git("rm", "-qr", "--cached", "calc/data")
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "Jacks"]):
        project.git("-C", "calc/data", *command)
    project.commit()
    project.edit(TABLE, "110", "90")
    assert FLIP in calcdsl("diff", "HEAD").out
    shutil.rmtree("calc/data/.git")
    assert "in a submodule whose commit is not at hand" in calcdsl("diff", "HEAD").out


def test_it_is_said_which_bundled_tables_serve(repo, monkeypatch):
    shutil.copytree(ROOT / "tables", "tables")
    repo.commit({"s.calc": 't = table("metric_threads")\nrow = lookup(t, "M24x2")\n'})
    repo.edit("tables/metric_threads.csv", "21.546", "21.5")
    repo.commit()
    assert "Both sides use the bundled tables of the installed" in calcdsl("diff", "HEAD~1..HEAD").out
    monkeypatch.setattr("calcdsl.review.versions.trees.bundled_folder", lambda name: repo.folder / name)
    assert "row M24x2, column d_3: " in calcdsl("diff", "HEAD~1..HEAD").out


@pytest.fixture
def driven(project):
    project.git("config", "diff.calcdsl.command", "calcdsl diff --")
    project.git("config", "difftool.calcdsl.cmd", 'calcdsl diff "$LOCAL" "$REMOTE"')
    project.commit({".gitattributes": "*.calc diff=calcdsl\n"})
    project.edit("calc/jack.calc", "10000 kg", "10 000 kg")
    project.edit(TABLE, "110", "90")
    return project


def test_as_the_driver_of_git_diff(driven):
    shown = driven.git("-C", "calc", "diff")
    assert FLIP in shown
    assert "from HEAD for the old side and from the work tree for the new side" in shown
    driven.git("add", "-A")
    driven.edit(TABLE, "90", "500")
    driven.edit("calc/jack.calc", "10 000 kg", "9 000 kg")
    assert FLIP in driven.git("diff", "--cached")
    driven.git("commit", "-qm", "Staged")
    driven.commit()
    assert FLIP in driven.git("show", "--ext-diff", "HEAD~1")


def test_the_driver_with_added_deleted_renamed_and_broken_sheets(driven):
    driven.git("mv", "calc/jack.calc", "calc/-lift.calc")
    driven.git("rm", "-q", "other.calc")
    driven.commit({"new.calc": "y = = 1\n"})
    shown = driven.git("diff", "-M", "HEAD~1", "HEAD")
    for words in ("The sheet was renamed.", "The sheet was deleted.", "The new side does not compile", FLIP):
        assert words in shown


def test_the_driver_goes_on_after_an_unmerged_sheet(driven):
    driven.commit({"other.calc": "x = 0\n"})
    driven.git("switch", "-qc", "topic", "HEAD~1")
    driven.commit({"other.calc": "x = 2\n"})
    subprocess.run(["git", "merge", "main"], capture_output=True)
    assert "other.calc" in driven.git("diff", "--cached")


def test_the_driver_of_a_table_compares_the_sheets_that_read_it(driven):
    driven.write({".gitattributes": "*.csv diff=calcdsl\n"})
    assert FLIP in driven.git("diff", TABLE)


@pytest.mark.parametrize("tool", [["--tool", "calcdsl"], ["--extcmd", "calcdsl diff"]])
def test_as_a_difftool(driven, tool):
    assert FLIP in driven.git("difftool", "-y", *tool, "--", "*.calc")
    driven.commit()
    assert driven.git("difftool", "-y", *tool, "HEAD~1", "HEAD").count(FLIP) == 2
