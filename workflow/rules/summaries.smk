localrules:
    collect,
    tables,
    report,


# Rows → one table.
use rule job as collect with:
    output:
        made=JOBS / "collect" / "{job}",


# Tables → PDF and PNG.
use rule job as figures with:
    output:
        made=JOBS / "figures" / "{job}",


# A small graph and its weights → PDF and PNG.
use rule job as drawings with:
    output:
        made=JOBS / "drawings" / "{job}",


# Tables → CSV and LaTeX.
use rule job as tables with:
    output:
        made=JOBS / "tables" / "{job}",


# Tables and figures → one page.
use rule job as report with:
    output:
        made=JOBS / "report" / "{job}",
