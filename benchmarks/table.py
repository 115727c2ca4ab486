"""Markdown tables. A row is printed as soon as it is known."""


def print_head(*titles):
    print(f"\n| {' | '.join(titles)} |\n{'|---' * len(titles)}|")


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_table(titles, rows):
    """Floats get two decimals."""
    print_head(*titles)
    for cells in rows:
        print_row(*(f"{cell:.2f}" if isinstance(cell, float) else cell for cell in cells))
    print()
