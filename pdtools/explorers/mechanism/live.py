"""An explorer as ipywidgets, redrawn by the kernel whenever a control moves."""

import html
import math
from typing import Any

import ipywidgets
from IPython.display import display

from pdtools.explorers.mechanism.controls import Control, Slider, Steps, shown
from pdtools.explorers.mechanism.explorer import Explorer
from pdtools.plots import style


def show(explorer: Explorer) -> None:
    """Display the explorer's widget."""
    display(widget(explorer))


def widget(explorer: Explorer) -> ipywidgets.VBox:
    """Build the title, controls, picture and read-out, wired together."""
    canvas = explorer.canvas()
    inputs = {name: _input(control) for name, control in explorer.controls.items()}
    picture = ipywidgets.Image(format="svg+xml", layout={"width": "100%", "max_width": "60rem"})
    readout = ipywidgets.HTML()
    reset_button = ipywidgets.Button(description="Reset")

    def redraw(_change: object = None) -> None:
        frame = canvas.draw({name: field.value for name, field in inputs.items()})
        picture.value = frame.svg.encode()
        colour = "inherit" if frame.solved else style.LOSS
        readout.value = f'<big style="color: {colour}">{html.escape(frame.readout)}</big>'

    def reset(_button: object) -> None:
        for name, value in explorer.opening.items():
            inputs[name].value = value

    for field in inputs.values():
        field.observe(redraw, names="value")
    reset_button.on_click(reset)
    redraw()

    title = ipywidgets.HTML(f"<big><b>{html.escape(explorer.title)}</b></big>")
    panel = ipywidgets.HBox([*inputs.values(), reset_button], layout={"flex_flow": "row wrap"})
    caption = ipywidgets.HTML(html.escape(explorer.description))
    return ipywidgets.VBox([title, panel, picture, readout, caption])


def _input(control: Control) -> Any:
    common = {
        "description": control.label,
        "value": control.value,
        "style": {"description_width": "initial"},
        "layout": {"width": "28rem"},
    }
    if isinstance(control, Slider):
        # A round step, several hundred to the range: continuous to the eye, tidy to read.
        step = 10.0 ** math.floor(math.log10((control.high - control.low) / 100))
        return ipywidgets.FloatSlider(
            min=control.low, max=control.high, step=step, readout_format=".5~g", **common
        )
    kind = ipywidgets.SelectionSlider if isinstance(control, Steps) else ipywidgets.Dropdown
    return kind(options=[(shown(stop), stop) for stop in control.stops], **common)
