"""Release builds of the two programs. Each function returns the path of one."""
import json
import subprocess
from pathlib import Path

HERE = Path(__file__).resolve().parent


def build(folder, target):
    command = ["cargo", "build", "--release", "--locked", target, "--message-format=json-render-diagnostics"]
    messages = subprocess.run(command, cwd=folder, check=True, stdout=subprocess.PIPE, text=True).stdout
    return next(path for line in messages.splitlines() if (path := json.loads(line).get("executable")))


def build_bevy():
    return build(HERE, "--example=bevy-peer")


def build_framewright():
    return build(HERE.parent.parent, "--bin=framewright")
