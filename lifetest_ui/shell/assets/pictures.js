// The buttons under a chart, each of which makes its picture in the browser, and the one that copies a link.
(() => {
  if (window.lifetestPictures) return;
  window.lifetestPictures = true;

  const WIDTH = 1920, HEIGHT = 1080;
  const INK = "#1b1f24";
  // The page's web font is not in a picture, so the text is drawn in a common one.
  const FAMILY = "Arial, Helvetica, sans-serif";

  // The theme's pale labels would not read in a picture, so they all take one colour.
  function layoutInColour(plot, color) {
    const layout = JSON.parse(JSON.stringify(plot.layout));
    // On a page the title and the caption stand outside the chart. A picture must stand alone, so it gets them back.
    const { title, margin, legend, caption } = layout.meta;
    Object.assign(layout, { title, margin, legend, annotations: [...(layout.annotations ?? []), caption] });
    layout.font = { ...layout.font, color, family: FAMILY };
    layout.title.font = { ...layout.title.font, color, family: FAMILY };
    layout.legend = { ...layout.legend, font: { ...layout.legend?.font, color } };
    for (const axis of [layout.xaxis, layout.yaxis]) {
      if (axis) axis.tickfont.color = axis.title.font.color = color;
    }
    return layout;
  }

  // On a slide the chart is always on white, and its title and caption are written by the slide.
  function slideLayout(plot) {
    const layout = layoutInColour(plot, INK);
    Object.assign(layout, { template: {}, paper_bgcolor: "#fff", plot_bgcolor: "#fff", title: { text: "" } });
    for (const axis of [layout.xaxis, layout.yaxis]) if (axis) axis.gridcolor = "#d9dde2";
    layout.annotations = layout.annotations.filter((note) => note.name !== "caption");
    layout.margin = { ...layout.margin, t: 8, b: 46 };
    if (layout.legend.orientation === "h") layout.legend.y = 1;
    return layout;
  }

  // Follows outputs/slides/layout.py, which has placed every line.
  function write(pen, { lines, x, y, width, height, size, colour, is_bold, fill }) {
    Object.assign(pen, { font: `${is_bold ? "bold" : ""} ${size}px ${FAMILY}`, textBaseline: "middle" });
    if (fill) {
      pen.fillStyle = fill;
      pen.beginPath();
      pen.roundRect(x, y, width, height, 14);
      pen.fill();
    }
    Object.assign(pen, { fillStyle: colour, textAlign: fill ? "center" : "left" });
    const step = height / lines.length;
    lines.forEach((line, i) => pen.fillText(line, fill ? x + width / 2 : x, y + (i + 0.54) * step, width));
  }

  async function slideOf(plot, slide) {
    const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
    const pen = canvas.getContext("2d");
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    slide.texts.forEach((text) => write(pen, text));

    // The chart is drawn small and enlarged, so that its type reads from the back of a room.
    const [left, top, width, height] = slide.chart, scale = 2;
    const size = { format: "png", width: width / scale, height: height / scale, scale };
    const picture = new Image();
    picture.src = await window.Plotly.toImage({ data: plot.data, layout: slideLayout(plot) }, size);
    await picture.decode();
    pen.drawImage(picture, left, top, width, height);
    return new Promise((done) => canvas.toBlob(done));
  }

  function save(blob, name) {
    const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(blob), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  }

  function tell(button, text) {
    button.dataset.label ??= button.textContent;
    button.textContent = text;
    setTimeout(() => (button.textContent = button.dataset.label), 3000);
  }

  async function copyLink(button) {
    const link = `${location.origin}${location.pathname}#${button.dataset.fragment}`;
    try {
      await navigator.clipboard.writeText(link);
      tell(button, "Copied");
    } catch {
      window.prompt("This page may not use the clipboard. Copy the link from here:", link);
    }
  }

  document.addEventListener("click", async (event) => {
    if (event.target.matches(".link-button")) return copyLink(event.target);
    const button = event.target.closest(".picture-button");
    const frame = button && document.querySelector(`.st-key-${button.dataset.chart}`);
    const plot = frame?.querySelector(".js-plotly-plot");
    if (!plot) return;
    const does = button.dataset.does, slide = JSON.parse(frame.querySelector("[data-slide]").dataset.slide);
    if (!does.endsWith("slide")) {
      const layout = layoutInColour(plot, getComputedStyle(button).color);
      window.Plotly.downloadImage({ data: plot.data, layout }, { ...slide.picture, format: does });
      return;
    }
    const picture = slideOf(plot, slide);
    if (does === "copy slide") {
      try {
        await navigator.clipboard.write([new ClipboardItem({ "image/png": picture })]);
        return tell(button, "Copied");
      } catch {
        tell(button, "No clipboard here: saved instead");
      }
    }
    save(await picture, `${slide.picture.filename}-slide.png`);
  });
})();
