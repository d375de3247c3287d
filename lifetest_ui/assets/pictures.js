// The "Save PNG" and "Save SVG" buttons save the chart beside them, at the size and under the name in its config.
if (!window.lifetestPictures) {
  window.lifetestPictures = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest(".save-picture");
    const plot = button?.closest("[class*='st-key-chart-']").querySelector(".js-plotly-plot");
    if (!plot) return;
    // The theme's pale labels would not read on a slide, so they take the page's text colour.
    const layout = JSON.parse(JSON.stringify(plot.layout));
    const color = getComputedStyle(button.parentElement).color;
    // The page's web font is not in the picture, so the text is measured and drawn in a common one.
    const family = "Arial, Helvetica, sans-serif";
    layout.font = { ...layout.font, color, family };
    layout.title.font.family = family;
    for (const axis of [layout.xaxis, layout.yaxis]) {
      if (axis) axis.tickfont.color = axis.title.font.color = color;
    }
    const options = { ...plot._context.toImageButtonOptions, format: button.dataset.format };
    window.Plotly.downloadImage({ data: plot.data, layout }, options);
  });
}
