"""Markdown tables. A row is printed as soon as it is known."""


def print_head(*titles):
    print(f"\n| {' | '.join(titles)} |\n{'|---' * len(titles)}|")


def print_row(*cells):
    print(f"| {' | '.join(map(str, cells))} |", flush=True)
