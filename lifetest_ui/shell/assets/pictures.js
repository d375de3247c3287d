// The buttons under a chart. Each makes its picture in the browser, from the chart beside it.
(() => {
  if (window.lifetestPictures) return;
  window.lifetestPictures = true;

  const WIDTH = 1920, HEIGHT = 1080, MARGIN = 56, INNER = WIDTH - 2 * MARGIN;
  const INK = "#1b1f24", GREY = "#4a515b", GREEN = "#009e73", AMBER = "#8a3c00";
  // The page's web font is not in a picture, so the text is measured and drawn in a common one.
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

  // Returns text broken into lines, in the largest type from `size` down that needs no more than `most` of them.
  function fitted(pen, text, { size, least = size, most = 99, width = INNER, weight = "", colour = INK }) {
    for (; ; size -= 1) {
      const font = (pen.font = `${weight} ${size}px ${FAMILY}`);
      const lines = [];
      for (const word of text.split(/\s+/).filter(Boolean)) {
        const longer = `${lines.at(-1)} ${word}`;
        if (lines.length && width >= pen.measureText(longer).width) lines[lines.length - 1] = longer;
        else lines.push(word);
      }
      if (most >= lines.length || least >= size) return { lines, font, colour, width, step: 1.22 * size, height: 1.22 * size * lines.length };
    }
  }

  function write(pen, block, x, y) {
    Object.assign(pen, { font: block.font, fillStyle: block.colour, textBaseline: "top" });
    block.lines.forEach((line, i) => pen.fillText(line, x, y + i * block.step, block.width));
    return y + block.height;
  }

  // Writes the key numbers in a row, and returns where they end.
  function writeNumbers(pen, numbers, top) {
    const each = INNER / Math.max(numbers.length, 3), width = each - 30;
    const ends = numbers.map(([label, value, detail], i) => {
      const x = MARGIN + i * each;
      let y = write(pen, fitted(pen, label, { size: 26, least: 22, most: 1, width, colour: GREY }), x + 16, top);
      y = write(pen, fitted(pen, value, { size: 42, least: 30, most: 1, width, weight: "bold" }), x + 16, y);
      y = write(pen, fitted(pen, detail, { size: 24, least: 22, most: 1, width, colour: GREY }), x + 16, y);
      pen.fillStyle = GREEN;
      pen.fillRect(x, top, 5, y - top);
      return y + 12;
    });
    return Math.max(top, ...ends);
  }

  async function slideOf(plot, slide) {
    const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
    const pen = canvas.getContext("2d");
    pen.fillStyle = "#fff";
    pen.fillRect(0, 0, WIDTH, HEIGHT);
    let top = write(pen, fitted(pen, slide.answer, { size: 52, least: 36, most: 2, weight: "bold" }), MARGIN, 36) + 14;
    top = writeNumbers(pen, slide.numbers, top);
    top = write(pen, fitted(pen, slide.cautions, { size: 26, least: 21, most: 2, colour: AMBER }), MARGIN, top) + 4;
    const footer = fitted(pen, slide.footer, { size: 23, least: 20, most: 3, colour: GREY });
    const bottom = HEIGHT - 26 - footer.height;
    write(pen, footer, MARGIN, bottom);
    // The chart is drawn small and enlarged, so that its type reads from the back of a room.
    const room = bottom - 8 - top, scale = Math.min(Math.max(room / 340, 1.4), 2);
    const size = { format: "png", width: INNER / scale, height: room / scale, scale };
    const picture = new Image();
    picture.src = await window.Plotly.toImage({ data: plot.data, layout: slideLayout(plot) }, size);
    await picture.decode();
    pen.drawImage(picture, MARGIN, top, INNER, room);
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

  document.addEventListener("click", async (event) => {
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
