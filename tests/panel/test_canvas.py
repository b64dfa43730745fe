import credit_lab as cl
from credit_lab._classroom.panel.canvas import FastCanvas


def paint(axes, values):
    for ax in axes:
        cl.plots.bars({values["label"]: 1.0, "B": 2.0}, ax=ax)


def test_longer_labels_get_room_and_give_it_back():
    canvas = FastCanvas((1, 1), paint, large=False)
    first = canvas.render({"label": "A"}, []).tobytes()
    canvas.render({"label": "A far longer name"}, [])
    left, right = canvas.figure.axes
    assert left.yaxis.get_tightbbox().x0 >= 0 and right.yaxis.get_tightbbox().x0 >= left.bbox.x1
    assert canvas.render({"label": "A"}, []).tobytes() == first
