"""A paper table as HTML."""

from html import escape

from stcmd.output.tables.model import Cell, PaperTable, Row, Style, one_line, placed

_RULE = "1px solid"


def as_html(table: PaperTable, style: Style) -> str:
    def text(words: str) -> str:
        return escape(one_line(words)) if style.escape else one_line(words)

    def element(tag: str, cell: Cell, css: str) -> str:
        span = f' colspan="{cell.span}"' if cell.span > 1 else ""
        stars = f"<sup>{escape(cell.stars)}</sup>" if cell.stars else ""
        return f'<{tag}{span} style="{css}">{text(cell.text)}{stars}</{tag}>'

    def line(row: Row, tag: str) -> str:
        padding = f"padding:{'0.7em' if row.gap_above else '0.1em'} 0.7em 0.1em"
        indent = f";text-indent:{row.indented:d}em" if row.indented else ""
        cells = [
            element(tag, c, f"{padding};text-align:center") for _, c in placed(row, table.width)
        ]
        label = element(tag, row.label, f"{padding};text-align:left{indent}")
        return f"<tr>{label}{''.join(cells)}</tr>"

    ruled = f' style="border-top:{_RULE};border-bottom:{_RULE}"' if table.rules else ""
    lines = []
    for rows in table.sections:
        group, tag = ("thead", "th") if rows is table.header else ("tbody", "td")
        lines += [f"<{group}{ruled}>", *(line(row, tag) for row in rows), f"</{group}>"]
    if not style.fragment:
        caption = [f"<caption>{text(table.title)}</caption>"] if table.title else []
        notes = [Cell(note.text, span=table.width + 1) for note in table.notes]
        foot = [f"<tr>{element('td', note, 'font-size:smaller')}</tr>" for note in notes]
        foot = ["<tfoot>", *foot, "</tfoot>"] if foot else []
        lines = ['<table style="border-collapse:collapse">', *caption, *lines, *foot, "</table>"]
    if style.whole_page:
        head = f'<head><meta charset="utf-8"><title>{escape(table.title or "Table")}</title></head>'
        lines = ["<!DOCTYPE html>", "<html>", head, "<body>", *lines, "</body>", "</html>"]
    return "\n".join(lines) + "\n"
