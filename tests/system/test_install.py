"""The installed program stands on its own: it runs its cases and plots them."""

import json
import os
import shutil
import tarfile

import pytest

import ressac as package

import harness

PNG = b"\x89PNG\r\n\x1a\n"


def make(*words, cwd=harness.ROOT):
    # An outer make's variables and job server must not reach this one.
    return harness.execute(["make", *words], cwd=cwd, env={"MAKEFLAGS": ""}, timeout=1800)


def make_as_built(*words):
    """Works on the program under test as it is, without building it again."""
    return make("--assume-old=all", f"BUILD={harness.RESSAC.parent}", *words)


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def check_installation(prefix, work):
    program = prefix / "bin" / "ressac"
    cases = prefix / "share" / "ressac" / "cases"
    work.mkdir()
    before = files_in(cases)

    case = cases / "shallow_water" / "dam_break.ini"
    harness.execute([*harness.launcher(2), program, "run", case], cwd=work)
    output = work / "dam_break.out"
    summary = json.loads((output / "summary.json").read_text())
    assert summary["ranks"] == 2
    assert summary["errors"]["h"]["l1"] < 0.0045

    harness.execute([program, "plot", output], cwd=work)
    pictures = list(output.rglob("*.png"))
    assert pictures and all(picture.read_bytes().startswith(PNG) for picture in pictures)

    # An implicit model needs the PETSc module to be found too.
    darcy = min((cases / "darcy").glob("*.ini"))
    harness.execute([program, "run", darcy, "--output", "darcy.out"], cwd=work)
    assert files_in(cases) == before, "a run must not write beside an installed case"


def test_a_staged_installation_works_wherever_it_is_moved(tmp_path):
    stage = tmp_path / "a stage"
    make_as_built("install", f"DESTDIR={stage}", "PREFIX=/opt/ressac")
    prefix = (stage / "opt" / "ressac").rename(tmp_path / "moved")
    assert not files_in(stage)
    installed = files_in(prefix)
    assert {"share/man/man1/ressac.1", "share/doc/ressac/docs/install.md"} <= installed
    assert "share/bash-completion/completions/ressac" in installed
    assert any(name.startswith("share/ressac/scripts/slurm/") for name in installed)
    check_installation(prefix, tmp_path / "work")

    (prefix / "share" / "ressac" / "cases" / "mine.ini").touch()
    make_as_built("uninstall", f"PREFIX={prefix}")
    assert files_in(prefix) == {"share/ressac/cases/mine.ini"}


def unpack_tarball(tmp_path):
    make("dist", f"BUILD={tmp_path}")
    (archive,) = tmp_path.glob("ressac-*.tar.gz")
    with tarfile.open(archive) as tar:
        (top,) = {name.split("/")[0] for name in tar.getnames()}
    harness.execute(["tar", "xzf", archive], cwd=tmp_path)
    return tmp_path / top


def clone(tmp_path):
    if not (harness.ROOT / ".git").exists():
        pytest.skip("this source tree is not a git clone")
    harness.execute(["git", "clone", "--quiet", harness.ROOT, tmp_path / "clone"])
    return tmp_path / "clone"


def test_the_tarball_makes_the_same_tarball_without_git(tmp_path):
    source = unpack_tarball(tmp_path)
    names = files_in(source)
    assert {"Makefile", "LICENSE", "src/main.c"} <= names
    assert not any(name.startswith(("build/", ".git/")) for name in names)

    make("dist", cwd=source)
    with tarfile.open(source / "build" / f"{source.name}.tar.gz") as tar:
        assert {name.split("/", 1)[1] for name in tar.getnames()} == names


@pytest.mark.verify
@pytest.mark.parametrize("fetch", [unpack_tarball, clone])
def test_a_fresh_build_installs_and_outlives_its_source(tmp_path, fetch):
    source = fetch(tmp_path)
    make("install", f"PREFIX={tmp_path / 'prefix'}", cwd=source)
    shutil.rmtree(source)
    check_installation(tmp_path / "prefix", tmp_path / "work")


def test_setup_lists_what_is_missing_and_nothing_else():
    setup = [harness.ROOT / "scripts" / "setup", "--check", "demo"]
    done = harness.execute(setup, env={"MPIRUN": "no-such-launcher"}, status=1)
    (line,) = [line for line in done.stderr.splitlines() if "Debian:" in line]
    assert "MPIRUN" in line and "openmpi-bin" in line


def test_setup_installs_what_is_missing_and_looks_again(tmp_path):
    stand_ins = {
        "sudo": 'exec "$@"',
        "apt-get": f'echo "$*" >>{tmp_path}/calls; cp {tmp_path}/sudo {tmp_path}/new-launcher',
    }
    for name, line in stand_ins.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{line}\n")
        (tmp_path / name).chmod(0o755)
    env = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "MPIRUN": "new-launcher"}
    setup = [harness.ROOT / "scripts" / "setup", "demo"]

    assert "installing with apt-get: openmpi-bin" in harness.execute(setup, env=env).stdout
    assert harness.execute(setup, env=env).stdout == ""
    update, install = (tmp_path / "calls").read_text().splitlines()
    assert update.endswith(" update") and install.endswith(" --no-remove openmpi-bin")


def test_the_environment_does_not_move_the_build():
    env = {"MAKEFLAGS": "", "BUILD": "x86_64-conda-linux-gnu", "LDLIBS": "-lmine"}
    env["HDF5_DIR"] = "/nowhere"
    commands = harness.execute(["make", "-Bn", "all"], cwd=harness.ROOT, env=env).stdout
    (link,) = [line for line in commands.splitlines() if "-o build/ressac " in line]
    assert "-lmine" in link and "-lhdf5" in link


def test_the_program_exports_only_what_its_modules_call():
    def symbols(path, kind):
        listing = harness.execute(["nm", "--dynamic", f"--{kind}-only", path]).stdout
        return {line.split()[-1] for line in listing.splitlines() if line.split()[-2] in "TU"}

    called = [symbols(path, "undefined") for path in harness.RESSAC.parent.glob("*.so")]
    assert "fault_set" in symbols(harness.RESSAC, "defined") <= {"main"}.union(*called)


def test_a_build_without_hdf5_lacks_no_function():
    """Each function of io/hdf5 that the rest of the program calls has its stand-in."""
    objects = harness.RESSAC.parent / "obj"

    def symbols(kind, paths):
        listing = harness.execute(["nm", "--extern-only", f"--{kind}-only", "-j", *paths]).stdout
        return set(listing.split())

    inside = set(objects.glob("io/hdf5/*.o"))
    outside = {*objects.glob("src/**/*.o"), *objects.glob("io/*.o")}
    called = symbols("defined", inside) & symbols("undefined", outside)
    stand_ins = (harness.ROOT / "io" / "without_hdf5.c").read_text()
    assert called and [name for name in called if f"{name}(" not in stand_ins] == []


def test_check_fails_if_petsc_cannot_be_loaded(tmp_path, cases):
    alone = shutil.copy(harness.RESSAC, tmp_path)
    refusal = harness.execute([alone, "check", cases / "darcy" / "sine.ini"], status=2).stderr
    assert "needs PETSc, which cannot be loaded" in refusal


def test_a_complex_petsc_stops_the_build(tmp_path):
    target = tmp_path / "obj/src/elliptic/petsc/backend.o"
    make = ["make", f"BUILD={tmp_path}", "CPPFLAGS=-DPETSC_USE_COMPLEX -E", target]
    done = harness.execute(make, cwd=harness.ROOT, env={"MAKEFLAGS": ""}, status=2)
    assert "PETSc must have real scalars" in done.stderr


def test_a_mesh_beyond_petscs_indices_is_refused(ressac, cases):
    refusal = ressac("check", cases / "diffusion" / "decay.ini", "--set=mesh.refine=15", status=2)
    assert "32-bit indices" in refusal.stderr


def test_the_program_the_package_and_the_citation_have_one_version(ressac):
    assert ressac("--version").stdout == f"ressac {package.__version__}\n"
    assert f'\nversion: "{package.__version__}"\n' in (harness.ROOT / "CITATION.cff").read_text()


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("con", "converge convert"),
        ("--v", "--version"),
        ("run case.ini --res", "--restart --resume"),
        ("run --", "--output --quiet --restart --resume --set --help"),
        ("plot . --log", "--logc --logx --logy"),
        ("plot . --format p", "png pdf"),
        ("converge --t", ""),  # --time is sbatch's, in an example
        ("run --output x", ""),  # bash then offers files
    ],
)
def test_bash_completes(line, offered):
    script = """source scripts/ressac.bash; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
        _ressac "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"; echo "${COMPREPLY[*]}" """
    command = ["bash", "-c", script, "bash", harness.RESSAC, *line.split()]
    assert harness.execute(command, cwd=harness.ROOT).stdout == offered + "\n"
