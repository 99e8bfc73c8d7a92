"""A host program does not hang when one of its ranks fails alone and tries again."""
import subprocess

from support.runs import BUILD, ENVIRONMENT, finish, launcher


def test_trying_again_ends_the_job(tmp_path):
    process = subprocess.Popen([*launcher(2), BUILD / "tests/library/test_alone"], cwd=tmp_path, env=ENVIRONMENT,
                               text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, start_new_session=True)
    printed, _ = finish(process, 60)
    assert process.returncode == 1 and "rank 1 has failed alone" in printed, printed
