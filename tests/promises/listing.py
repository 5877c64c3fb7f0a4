"""The lists in `offers/`. An offer maps each heading to the lines that are true of it.

A line may be added and never lost. A line that starts with "requires" is the reverse.
"""

from pathlib import Path

FOLDER = Path(__file__).with_name("offers")
REQUIRES = "requires "
_HEAD = "# What commit 27200b6 offers. Made by remake.py; do not edit.\n"


def write(path, offer):
    blocks = [_HEAD]
    for heading, lines in offer.items():
        # A bare name says nothing more where the name also stands with its type.
        typed = {line.rpartition(": ")[0] for line in lines}
        kept = [line for line in dict.fromkeys(lines) if line not in typed]
        blocks.append(f"{heading}\n" + "".join(f"    {line}\n" for line in kept))
    path.parent.mkdir(exist_ok=True)
    path.write_text("\n".join(blocks), encoding="utf-8")


def read(topic):
    offer = {}
    for block in (FOLDER / f"{topic}.txt").read_text(encoding="utf-8").split("\n\n")[1:]:
        heading, *lines = block.splitlines()
        offer[heading] = [line.strip() for line in lines]
    return offer


def broken(promised, offered):
    """Each promise that is not kept, in words."""
    found = []
    for heading, lines in promised.items():
        if heading not in offered:
            found.append(f"{heading} is gone")
            continue
        now = dict.fromkeys(offered[heading])
        lost = [line for line in lines if line not in now and not line.startswith(REQUIRES)]
        asked = [line for line in now if line not in lines and line.startswith(REQUIRES)]
        found += [f"{heading} has lost `{line}`" for line in lost]
        found += [f"{heading} now {line}" for line in asked]
    return found
