"""Write the tables of scenario.md from the table of settings: python docs/write_settings.py"""

from pathlib import Path

from lrpsim.jobs.settings_reference import reference_lines

PAGE = Path(__file__).with_name("scenario.md")
MARK = "<!-- The tables below are written by docs/write_settings.py. -->"

if __name__ == "__main__":
    introduction = PAGE.read_text("utf-8").partition(MARK)[0]
    PAGE.write_text(introduction + "\n".join([MARK, *reference_lines()]) + "\n", "utf-8")
