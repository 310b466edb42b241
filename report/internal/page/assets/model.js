// The figures of a fit: weights, thresholds and networks.

const ITEM_ROWS = 20,
  THRESHOLD_SCALE = 100;

function showMatrices(matrices) {
  const canvases = matrices.map(m =>
    addCanvas(byId("matrices"), `Weights ordered by block at resolution ${m.resolution}`),
  );
  matrices.forEach((m, i) => showMatrix(canvases[i], m));
}

function showMatrix(canvas, m) {
  const side = m.names.length,
    cells = unpack(m.cells),
    top = 24,
    left = 26,
    items = m.sizes.reduce((a, b) => a + b);
  const cell = (i, j) => cells[(Math.max(i, j) * (Math.max(i, j) + 1)) / 2 + Math.min(i, j)];
  const weight = level => +(m.top * (level / 254) ** 2).toPrecision(2);
  const image = new ImageData(side, side),
    shades = [...range(NO_VALUE).map(v => [...heat(v / 254), 255]), [201, 211, 223, 255]];
  for (let at = 0; at < side * side; at++) image.data.set(shades[cell(at % side, Math.floor(at / side))], 4 * at);
  const source = element("canvas", { width: side, height: side });
  source.getContext("2d").putImageData(image, 0, 0);
  let size;
  figure(
    canvas,
    width => width - left + top + 42,
    (g, width) => {
      size = width - left - 1;
      heading(g, `${count(m.sizes.length, "block")} at resolution ${m.resolution}`, width);
      g.imageSmoothingEnabled = false;
      g.drawImage(source, 0, 0, items / m.step, items / m.step, left, top, size, size);
      g.strokeStyle = INK;
      g.lineWidth = m.sizes.length > 40 ? 0.6 : 1.25;
      let at = 0;
      m.sizes.forEach((n, block) => {
        const extent = (size * n) / items;
        g.strokeRect(left + at, top + at, extent, extent);
        if (extent >= 11) write(g, String(block + 1), left - 5, top + at + extent / 2, "right", FAINT);
        at += extent;
      });
      heatScale(g, left, top + size + 10, 130, ["0", short(weight(127)), short(weight(254))]);
      write(
        g,
        m.step > 1 ? `Mean weight of ${m.step} × ${m.step} pairs` : "Weight",
        left + 140,
        top + size + 15,
        "left",
        FAINT,
      );
    },
  );
  hover(canvas, (x, y) => {
    const [i, j] = [y - top, x - left].map(v => Math.floor(((v / size) * items) / m.step));
    if (Math.min(i, j) < 0 || Math.max(i, j) >= side || cell(i, j) === NO_VALUE) return;
    return [
      `${m.step > 1 ? "From " : ""}${m.names[i]} and ${m.names[j]}`,
      `weight ${cell(i, j) === 254 ? "at least" : "about"} ${weight(cell(i, j))}`,
    ];
  });
}

function showThresholds(model, labels) {
  const canvas = byId("items"),
    search = byId("item-search"),
    lane = clamp(24 / model.classes, 4, 7),
    rowHeight = lane * model.classes + 12;
  const items = [...model.items].sort((a, b) => a.block - b.block);
  const reach =
    (items.reduce((most, item) => Math.max(most, ...item.thresholds.flatMap(row => row || []).map(Math.abs)), 50) /
      THRESHOLD_SCALE) *
    1.05;
  let rows = [],
    points = [];
  legend(byId("items-legend"), labels.slice(0, model.classes));
  const redraw = figure(
    canvas,
    () => rowHeight * rows.length + 50,
    (g, width, height) => {
      const names = rows.map(item => `${item.name} (${item.categories.length})`),
        roomy = width >= 600;
      const left = Math.min(
        Math.max(0, ...names.map(name => g.measureText(name).width)) + (roomy ? 76 : 4),
        width * 0.4,
      );
      rows.forEach((item, r) => {
        g.fillStyle = r % 2 ? "#fff" : "#f4f6f9";
        g.fillRect(0, 10 + r * rowHeight, width - 14, rowHeight);
        write(g, names[r], left, 10 + (r + 0.5) * rowHeight, "right", INK, left - (roomy ? 72 : 0));
        if (roomy && item.block !== rows[r - 1]?.block)
          write(g, `Block ${item.block + 1}`, 6, 10 + (r + 0.5) * rowHeight, "left", FAINT);
      });
      g.translate(left, 0);
      const { X, bottom } = frame(
        g,
        width - left,
        height,
        { low: -reach, high: reach, label: "Threshold" },
        { ticks: [] },
      );
      line(g, "#b4bac4", 1, [
        [X(0), 10],
        [X(0), bottom],
      ]);
      points = [];
      rows.forEach((item, r) =>
        item.thresholds.forEach((row, k) => {
          const y = 16 + r * rowHeight + lane * (k + 0.5),
            xs = (row || []).map(v => X(v / THRESHOLD_SCALE));
          line(
            g,
            colourOf(k),
            0.75,
            xs.map(x => [x, y]),
          );
          xs.forEach((x, a) => {
            mark(g, k, x, y, 3.2);
            points.push({ x: x + left, y, item, k, a });
          });
        }),
      );
    },
  );
  hover(canvas, (x, y) => {
    const p = nearest(points, x, y);
    return (
      p && [
        `${p.item.name} at or below ${p.item.categories[p.a]}`,
        `${labels[p.k]}: ${(p.item.thresholds[p.k][p.a] / THRESHOLD_SCALE).toFixed(2)}`,
      ]
    );
  });
  const list = pager("items", ITEM_ROWS, page => {
    rows = page;
    redraw();
  });
  search.oninput = () => {
    const query = search.value.trim().toLowerCase();
    list(items.filter(item => query === `block ${item.block + 1}` || item.name.toLowerCase().includes(query)));
  };
  list(items);
}

function showNetworks(model, labels, unit) {
  const which = byId("network"),
    weakest = byId("weakest");
  // With one class every edge is shared, and the last layer repeats the first.
  const titles = [...labels.slice(0, model.classes), ...(model.classes > 1 ? [`Shared by every ${unit}`] : [])];
  const update = () => {
    const { nodes, size } = model.networks[which.value];
    byId("network-note").textContent =
      nodes.length < size
        ? `These are the ${nodes.length} of the block's ${number(size)} whose edges are strongest.`
        : "";
    for (const redraw of redraws) redraw();
  };
  offer(
    which,
    model.networks.map(n => `${n.block + 1} (size ${number(n.size)})`),
    update,
  );
  weakest.onchange = update;
  const canvases = titles.map(title => addCanvas(byId("graphs"), "Partial correlations: " + title));
  const redraws = canvases.map((canvas, k) =>
    figure(
      canvas,
      width => width * 0.92 + 20,
      (g, width, height) =>
        drawNetwork(g, width, height, model.networks[which.value], k, titles[k], 100 * weakest.value),
    ),
  );
  update();
}

function drawNetwork(g, width, height, network, k, title, weakest) {
  const { nodes } = network,
    [values, shared] = [network.layers[k], network.layers.at(-1)].map(layer => new Int8Array(unpack(layer).buffer));
  setFont(g, 11);
  const room = Math.min(Math.max(...nodes.map(name => g.measureText(name).width)), width / 5),
    radius = (height - 24) / 2 - room - 12;
  const angles = nodes.map((_, i) => (2 * Math.PI * (i + 0.5)) / nodes.length - Math.PI / 2),
    edges = [];
  const places = angles.map(angle => [
    width / 2 + radius * Math.cos(angle),
    height / 2 + 12 + radius * Math.sin(angle),
  ]);
  for (let b = 1, at = 0; b < nodes.length; b++) {
    for (let a = 0; a < b; a++, at++) {
      if (values[at] && Math.abs(values[at]) >= weakest)
        edges.push({ a, b, value: values[at], shared: shared[at] !== 0 });
    }
  }
  for (const e of edges.sort((x, y) => x.shared - y.shared || Math.abs(x.value) - Math.abs(y.value))) {
    g.setLineDash(e.shared ? [] : [5, 4]);
    g.globalAlpha = e.shared ? 0.95 : 0.55;
    line(g, e.value > 0 ? BLUE : ORANGE, 0.4 + Math.abs(e.value) / 12, [places[e.a], places[e.b]]);
  }
  g.globalAlpha = 1;
  nodes.forEach((name, i) => {
    const flipped = Math.cos(angles[i]) < -1e-9;
    g.save();
    g.translate(...places[i]);
    g.rotate(angles[i] + (flipped ? Math.PI : 0));
    write(g, name, flipped ? -9 : 9, 0, flipped ? "right" : "left", INK, room + 1);
    g.beginPath();
    g.arc(0, 0, 4, 0, 2 * Math.PI);
    g.fill();
    g.restore();
  });
  heading(g, `${title}: ${count(edges.length, "edge")} drawn`, width);
}
