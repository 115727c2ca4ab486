import pygame

from closynth.ui.kit import theme
from closynth.ui.kit.painter import Painter


def centre(rect):
    return complex(*rect.center)


def click_cell(user, grid, is_wanted, at=lambda cell: cell.center, **how):
    user.drag(complex(*at(next(cell for item, cell in grid.cells() if is_wanted(item)))), **how)


def write(user, text):
    user.send(pygame.TEXTINPUT, text=text)


def file_menu(user, label):
    user.app.show_file_menu(pygame.FRect(300, 10, 50, 30))
    user.settle()
    user.click(label)


def pixels(user):
    return pygame.image.tobytes(user.window.native.get_surface(), "RGB")


def hit(user, name, mod=0):
    """Press a key, and wait for no job."""
    key, scancode = pygame.key.key_code(name), getattr(pygame, f"KSCAN_{name.upper().replace(' ', '')}")
    user.send(pygame.KEYDOWN, key=key, scancode=scancode, mod=mod, unicode="")


def words_on(user, monkeypatch):
    """Draw the open overlay, and return all that is left of its words once they are cut to fit."""
    words = []
    text = Painter.text

    def note(painter, line, at, colour=theme.TEXT, size=theme.BODY, **how):
        n_letters = len(line)
        while painter.width_of(line[:n_letters], size, how.get("bold", False)) > how.get("most", 1e4):
            n_letters -= 1
        words.append(line[:n_letters])
        return text(painter, line, at, colour, size, **how)

    with monkeypatch.context() as patch:
        patch.setattr(Painter, "text", note)
        for widget in user.overlay.widgets:
            widget.draw(Painter(user.window.native.get_surface(), user.window.scale))
    return " ".join(words)
