// The PCA and the evidence for K.

function showPopulations(data) {
  [...byId("sizes").tBodies[0].rows].forEach((row, k) => row.cells[0].prepend(swatch(k)));
  if (data.pca) showPCA(data.pca, data.labels);
  else byId("pca-figure")?.remove();
  if (data.clustering) showEvidence(data.clustering, data.k);
}

function showPCA(pca, labels) {
  const of = unpack(pca.of), packed = new DataView(unpack(pca.values).buffer), across = byId("pca-x"), up = byId("pca-y");
  const component = select => range(of.length).map(i => packed.getInt16(2 * (i * pca.scale.length + +select.value), true) * pca.scale[select.value]);
  const axis = (select, values) => {
    const low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b)), margin = (high - low) / 25 || 1;
    return { low: low - margin, high: high + margin, label: select.selectedOptions[0].text };
  };
  const radii = labels.map((_, k) => clamp(7.5 / of.reduce((n, pop) => n + (pop === k), 0) ** 0.17, 1.5, 4));
  let points = [];
  for (const select of [across, up]) offer(select, pca.scale.map((_, c) => "PC" + (c + 1)), () => redraw());
  up.value = Math.min(1, pca.scale.length - 1);
  const redraw = figure(byId("pca"), width => clamp(width * 0.68, 280, 480), (g, width, height) => {
    const xs = component(across), ys = component(up), { X, Y } = frame(g, width, height, axis(across, xs), axis(up, ys));
    // The smallest populations come last, and so lie on top.
    points = xs.map((x, i) => ({ x: X(x), y: Y(ys[i]), i })).sort((a, b) => of[a.i] - of[b.i]);
    g.globalAlpha = 0.7;
    for (const p of points) mark(g, of[p.i], p.x, p.y, radii[of[p.i]]);
  });
  hover(byId("pca"), (x, y) => {
    const p = nearest(points, x, y);
    return p && [...pca.names ? [pca.names[p.i]] : [], labels[of[p.i]]];
  });
}

function showEvidence(clustering, k) {
  const charts = [["Singular value", "Component", (clustering.singular_values || []).map((v, i) => [i + 1, v]), i => i < k]];
  const measures = { singular_value_gap: "Singular value gap", inertia: "Variance within clusters", silhouette: "Silhouette", stability: "Stability" };
  for (const [key, title] of clustering.k_evidence ? Object.entries(measures) : []) {
    // One cluster has a variance, but none of the other measures.
    const rows = clustering.k_evidence.filter(e => e.k > 1 || key === "inertia");
    charts.push([title, "K", rows.map(e => [e.k, e[key]]), i => i === k, ["silhouette", "stability"].includes(key) ? [0, 1] : []]);
  }
  const drawn = charts.map(([title, label, rows, chosen, ends = []]) => ({ title, label, chosen, ends, rows: rows.filter(row => row[1] !== null) }))
    .filter(c => c.rows.length);
  for (const c of drawn) c.canvas = addCanvas(byId("evidence"), `${c.title} by ${c.label}`);
  for (const { canvas, title, label, rows, chosen, ends } of drawn) {
    let points = [];
    figure(canvas, () => 210, (g, width, height) => {
      const values = [...ends, ...rows.map(row => row[1])], low = Math.min(...values), high = Math.max(...values);
      const margin = Math.max((high - low) / 12, 0.02);
      const { X, Y } = frame(g, width, height, { low: rows[0][0] - 0.6, high: rows.at(-1)[0] + 0.4, label, least: 1 },
        { low: low - margin, high: high + margin }, 28);
      heading(g, title, width);
      points = rows.map(([at, value]) => ({ x: X(at), y: Y(value), at, value }));
      line(g, SKY, 1.5, points.map(p => [p.x, p.y]));
      for (const p of points) mark(g, chosen(p.at) ? COLOURS.indexOf(ORANGE) : 0, p.x, p.y, chosen(p.at) ? 4.5 : 2.5);
    });
    hover(canvas, (x, y) => {
      const p = nearest(points, x, y);
      return p && [`${label} ${p.at}: ${+p.value.toPrecision(3)}`];
    });
  }
}
