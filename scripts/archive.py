"""Makes the archive from which a merchant deploys with no Rust and no clone, in target/archives/."""

import argparse
import hashlib
import os
import platform
import re
import shutil
import subprocess
import tarfile
import tomllib
from pathlib import Path

from scripts.harness import BOOTSTRAP, ROOT, TARGET, expect

FOLDER = TARGET / "archives"
PROGRAM = "amwalctl.exe" if platform.system() == "Windows" else "amwalctl"
VERSION = tomllib.loads((ROOT / "Cargo.toml").read_text())["workspace"]["package"]["version"]
NAME = f"amwal-webhooks-{VERSION}-{platform.system()}-{platform.machine()}".lower()
# That of Amazon Linux 2023, which AWS CloudShell runs. A newer machine may raise it for --quick.
NEWEST_GLIBC = os.environ.get("NEWEST_GLIBC", "2.34")


def build(*command: str) -> None:
    subprocess.run(command, cwd=ROOT, check=True)


def build_amwalctl(is_quick: bool) -> Path:
    if is_quick:
        build("cargo", "build", "--locked", "--profile", "test", "-p", "amwalctl")
        return TARGET / "debug" / PROGRAM
    arguments = ["build", "--locked", "--profile", "archive", "-p", "amwalctl"]
    if platform.system() != "Linux":
        build("cargo", *arguments)
        return TARGET / "archive" / PROGRAM
    # cargo-lambda links with zig, against an older C library than this machine's.
    processor = "--arm64" if platform.machine() == "aarch64" else "--x86-64"
    build("cargo", "lambda", *arguments, processor, "--disable-optimizations")
    return TARGET / "lambda/amwalctl/bootstrap"


def check_glibc(program: Path) -> None:
    needed = [int(minor) for minor in re.findall(rb"\0GLIBC_2\.(\d+)", program.read_bytes())]
    print(f"{program.name} needs glibc 2.{max(needed)}.")
    is_old_enough = max(needed) <= int(NEWEST_GLIBC.split(".")[1])
    expect(is_old_enough, True, f"that {program.name} runs with glibc {NEWEST_GLIBC}")


def checksums(folder: Path, files: list[Path]) -> str:
    """As `sha256sum --check` reads them."""
    return "".join(
        f"{hashlib.sha256(file.read_bytes()).hexdigest()}  {file.relative_to(folder).as_posix()}\n"
        for file in sorted(files)
    )


def gather(folder: Path, amwalctl: Path) -> None:
    built = BOOTSTRAP.parent.parent
    shutil.copytree(BOOTSTRAP.parent, folder / BOOTSTRAP.parent.name)
    for name in ("docs", "shop"):
        shutil.copytree(ROOT / name, folder / name)
    for file in (built / "template.yaml", ROOT / "README.md", ROOT / "LICENSE"):
        shutil.copy(file, folder)
    shutil.copy(amwalctl, folder / PROGRAM)
    config = (ROOT / "samconfig.toml").read_bytes().replace(b".aws-sam/build/", b"")
    (folder / "samconfig.toml").write_bytes(config)
    files = [path for path in folder.rglob("*") if path.is_file()]
    (folder / "SHA256SUMS").write_bytes(checksums(folder, files).encode())


def as_packed(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    """A download between jobs, or Windows, loses the mode by which Lambda can start the function."""
    is_run = entry.isdir() or Path(entry.name).name in (PROGRAM, BOOTSTRAP.name)
    mode = 0o755 if is_run else 0o644
    return entry.replace(mode=mode, uid=0, gid=0, uname="", gname="", deep=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--keep-function", action="store_true", help="use what `sam build` has left"
    )
    parser.add_argument("--quick", action="store_true", help="use the tests' slow, large amwalctl")
    arguments = parser.parse_args()
    if not arguments.keep_function:
        build("sam", "build")
    amwalctl = build_amwalctl(arguments.quick)

    folder, archive = FOLDER / NAME, FOLDER / f"{NAME}.tar.gz"
    shutil.rmtree(folder, ignore_errors=True)
    gather(folder, amwalctl)
    if platform.system() == "Linux":
        check_glibc(folder / PROGRAM)
        check_glibc(BOOTSTRAP)
    with tarfile.open(archive, "w:gz", compresslevel=1 if arguments.quick else 9) as packed:
        packed.add(folder, NAME, filter=as_packed)
    Path(f"{archive}.sha256").write_bytes(checksums(FOLDER, [archive]).encode())
    print(archive)


if __name__ == "__main__":
    main()
