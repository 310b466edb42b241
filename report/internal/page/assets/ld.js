// The triangle heat maps and LD decay.

function showStretches(stretches, labels) {
  const canvas = byId("triangle"),
    which = byId("stretch"),
    layer = byId("layer");
  const shades = range(101).map(v => `rgb(${heat(v / 100)})`),
    margin = 8,
    axisAt = 24,
    top = 62;
  offer(
    which,
    stretches.map(s => `${s.chrom}:${number(s.positions[0])}–${number(s.positions.at(-1))}`),
    () => redraw(),
  );
  offer(
    layer,
    stretches[0].layers.map((_, k) => (k ? "|ρ| in " + labels[k - 1] : "Combined weight")),
    () => redraw(),
  );
  let s, values, pitch, left;
  const span = width => Math.min(width - 2 * margin, 60 * stretches[which.value].positions.length);
  const redraw = figure(
    canvas,
    width => top + Math.max(span(width) / 2, width < 600 ? span(width) / 2 + 50 : 120) + 6,
    (g, width, height) => {
      s = stretches[which.value];
      values = unpack(s.layers[layer.value]);
      const n = s.positions.length,
        first = s.positions[0],
        last = s.positions.at(-1);
      [pitch, left] = [span(width) / n, (width - span(width)) / 2];
      const atBase = pos => left + (n * pitch * (pos - first)) / (last - first || 1);
      const place = (i, j) => [left + (pitch * (i + j)) / 2, top + (pitch * (j - i)) / 2];

      const axis = baseAxis(first, last, ""),
        unit = axis.label.slice(2, -1);
      line(g, FAINT, 1, [
        [left, axisAt],
        [left + n * pitch, axisAt],
      ]);
      for (const pos of ticks(first, last, (n * pitch) / 110, 1)) {
        const label = `${axis.format(pos)} ${unit}`,
          half = g.measureText(label).width / 2;
        line(g, FAINT, 1, [
          [atBase(pos), axisAt],
          [atBase(pos), axisAt - 4],
        ]);
        write(g, label, clamp(atBase(pos), half, width - half), axisAt - 13, "center", FAINT);
      }
      s.blocks.forEach(([from, to], i) => {
        const x = atBase(s.positions[from]);
        g.fillStyle = i % 2 ? SKY : BLUE;
        g.fillRect(x, axisAt + 2, Math.max(atBase(s.positions[to - 1]) - x, 1), 7);
      });
      s.positions.forEach((pos, i) =>
        line(g, "#8fa3b8", Math.min(0.6, pitch / 8), [
          [atBase(pos), axisAt + 10],
          [left + pitch * (i + 0.5), top],
        ]),
      );

      // In these coordinates the pair (i, j) is a unit square.
      g.save();
      g.transform(pitch / 2, -pitch / 2, pitch / 2, pitch / 2, left, top);
      const side = pitch > 12 ? 0.95 : 1 + 0.5 / pitch;
      for (let j = 1, at = 0; j < n; j++) {
        for (let i = 0; i < j; i++, at++) {
          g.fillStyle = shades[values[at]] || NO_VALUE_COLOUR;
          g.fillRect(i, j, side, side);
        }
      }
      g.restore();
      for (const [colour, thickness] of [
        ["#fff", 3.2],
        [INK, 1.5],
      ]) {
        for (const [from, to] of s.blocks)
          line(g, colour, thickness, [place(from, from), place(from, to), place(to, to)]);
      }
      write(g, layer.selectedOptions[0].text, margin, height - 46, "left", INK, width * 0.35);
      heatScale(g, margin, height - 34, 130, ["0", "0.5", "1"]);
    },
  );
  hover(canvas, (x, y) => {
    const i = Math.floor((x - left - y + top) / pitch),
      j = Math.floor((x - left + y - top) / pitch);
    if (i < 0 || i >= j || j >= s.positions.length) return;
    const value = values[(j * (j - 1)) / 2 + i];
    return [
      `${s.names[i]} and ${s.names[j]}`,
      `${bases(s.positions[j] - s.positions[i])} apart`,
      value === NO_VALUE ? "uninformative" : `${layer.selectedOptions[0].text}: ${(value / 100).toFixed(2)}`,
    ];
  });
}

function showDecay(bins, labels) {
  const curves = bins[0].pairs.map((_, k) =>
    bins.filter(bin => bin.pairs[k] > 0).map(bin => ({ bin, k, mean: bin.sum[k] / bin.pairs[k] })),
  );
  const points = curves.flat();
  legend(byId("decay-legend"), labels.slice(0, curves.length));
  figure(
    byId("decay"),
    width => clamp(width / 2, 240, 340),
    (g, width, height) => {
      const { X, Y } = frame(
        g,
        width,
        height,
        baseAxis(0, Math.max(...points.map(p => p.bin.to)), "Distance between variants"),
        {
          low: 0,
          high: Math.min(1, Math.ceil(Math.max(0.01, ...points.map(p => p.mean)) * 10) / 10),
          label: "Mean |ρ|",
        },
      );
      for (const p of points) [p.x, p.y] = [X((p.bin.from + p.bin.to) / 2), Y(p.mean)];
      curves.forEach((curve, k) =>
        line(
          g,
          colourOf(k),
          1.5,
          curve.map(p => [p.x, p.y]),
        ),
      );
      for (const p of points) mark(g, p.k, p.x, p.y, 3);
    },
  );
  hover(byId("decay"), (x, y) => {
    const p = nearest(points, x, y);
    return p && [labels[p.k], `${bases(p.bin.from)} to ${bases(p.bin.to)}: ${p.mean.toFixed(2)}`];
  });
}
