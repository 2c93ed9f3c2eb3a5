"""Success against SNR, a panel for each kind of signal."""

from matplotlib import rc_context
from matplotlib.figure import Figure

_STYLES = (("#0b57a4", "o"), ("#b35c00", "s"), ("#666666", "^"))


def plot(curves, path):
    figure = Figure(figsize=(11, 3.6), layout="constrained")
    panels = figure.subplots(1, len(curves), sharey=True)
    for panel, (mode, receivers) in zip(panels, curves.items(), strict=True):
        for (name, curve), (colour, marker) in zip(receivers.items(), _STYLES, strict=True):
            right = [100 * score.right / score.sent for score in curve.values()]
            wrong = [100 * score.wrong / score.sent for score in curve.values()]
            panel.plot(list(curve), right, color=colour, marker=marker, markersize=4, label=name)
            panel.plot(list(curve), wrong, color=colour, linestyle=":")
        panel.axvline(mode.target_snr, color="#bbbbbb", zorder=0)
        panel.set(title=mode.name, xlabel="SNR (dB)", ylim=(-3, 103))
        panel.locator_params(axis="x", integer=True)
        panel.spines[["top", "right"]].set_visible(False)
    panels[0].set_ylabel("% right (solid) and wrong (dotted)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)
    path.parent.mkdir(parents=True, exist_ok=True)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "air"}):
        figure.savefig(path, metadata={"Date": None})
