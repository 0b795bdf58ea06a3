"""Drawing a graph with matplotlib."""

from matplotlib.figure import Figure

from stcmd.output.graphs.model import Graph


def draw(graph: Graph) -> Figure:
    figure = Figure(figsize=(7.5, 4.5), dpi=150, layout="constrained")
    axes = figure.subplots()
    for layer in graph.layers:
        if layer.kind == "scatter":
            axes.scatter(layer.x, layer.y, s=14, color="#1a85ff", label=layer.label)
        elif layer.y2 is not None:
            axes.fill_between(layer.x, layer.y, layer.y2, color="0.8", label=layer.label)
        else:
            axes.plot(layer.x, layer.y, color="#d41159", label=layer.label)
    axes.set(title=graph.title, xlabel=graph.x_title, ylabel=graph.y_title)
    axes.spines[["top", "right"]].set_visible(False)
    figure.supxlabel(graph.note, x=0.08, ha="left", size="small")
    if graph.legend:
        figure.legend(loc="outside right center", frameon=False)
    return figure
