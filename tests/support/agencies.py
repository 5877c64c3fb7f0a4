"""Agencies' settings, as lines of station.toml. Their secret is in the variable TEST_SECRET."""

SECRET = "correct-horse-battery"
FROM_ENV = '{ env = "TEST_SECRET" }'


def agency(name, url, *keys):
    return "\n".join(["[[agency]]", f'name = "{name}"', f'url = "{url}"', *keys, ""])
