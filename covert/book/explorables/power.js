start("power", (root, data) => {
  const [top, bottom] = [22, 186];
  const controls = html(root, "div", { class: "pair" });
  const signed = data.decibels.map((x) => `${x > 0 ? "+" : ""}${x.toFixed(1)} dB`.replace("-", "−"));
  const power = slider(controls, "Power above the plan’s", signed, data.start[0], update);
  const length = slider(controls, "Blocklength L", data.blocklengths, data.start[1], update);
  const show = readouts(root, ["False alarm", "Missed detection", "DEP", "Route’s rate"]);
  const panels = html(root, "div", { class: "pair" });
  const bells = panel(panels, "What the detector sees", 226);
  const curves = panel(panels, "DEP, one curve for each L", 226);
  legend(bells.parentNode, [
    ["Silent", { style: `--colour: ${data.colours[0]}` }],
    ["Transmitting", { style: `--colour: ${data.colours[1]}`, class: "dashed" }],
  ]);
  const note = html(root, "div", { class: "legend" }, "* A hop exceeds the power limit.");

  function axis(plot, x, from, to, name) {
    svg(plot, "path", { d: `M${x(from)} ${bottom}H${x(to)}`, class: "rule" });
    for (const tick of ticks(from, to)) {
      svg(plot, "path", { d: `M${x(tick)} ${bottom}v4`, class: "rule" });
      svg(plot, "text", { x: x(tick), y: bottom + 17 }, number(tick));
    }
    svg(plot, "text", { x: x((from + to) / 2), y: bottom + 35 }, name);
  }

  function drawBells({ spans, heights, texts }) {
    // The axis follows the silent bell's width, so that a louder route moves the bells apart.
    const reach = Math.max(0.72 * (spans[0][1] - spans[0][0]), ...spans.flat().map(Math.abs));
    const [x, y] = [scale(-reach, reach, 14, 326), scale(0, 999, bottom, top + 6)];
    heights.forEach((row, i) => {
      const place = scale(-0.5, row.length - 0.5, ...spans[i].map(x));
      const points = row.map((height, bin) => `${place(bin)},${y(height)}`).join(" ");
      const area = `${place(0)},${bottom} ${points} ${place(row.length - 1)},${bottom}`;
      const bell = svg(bells, "g", { style: `--colour: ${data.colours[i]}` });
      svg(bell, "polygon", { points: area, class: "area", opacity: 0.1 });
      // An inner viewport cuts the area off at the threshold, which leaves the errors.
      const left = i ? 0 : 170;
      const half = svg(bell, "svg", { x: left, width: 170, viewBox: `${left} 0 170 226` });
      svg(half, "polygon", { points: area, class: "area", opacity: 0.55 });
      svg(bell, "polyline", { points, class: i ? "line dashed" : "line" });
    });
    svg(bells, "path", { d: `M170 2V${bottom}`, class: "rule" });
    svg(bells, "text", { x: 163, y: 13, class: "end" }, "← no alarm");
    svg(bells, "text", { x: 177, y: 13, class: "start" }, "alarm →");
    axis(bells, x, -reach, reach, "Statistic minus threshold, T − δ");
    bells.ariaLabel =
      "The statistic’s density under silence and under transmission. The tails beyond the " +
      `threshold are the false alarms, ${texts[0]}, and the missed detections, ${texts[1]}.`;
  }

  function drawCurves(step, row) {
    const [from, to] = [data.decibels[0], data.decibels.at(-1)];
    const [x, y] = [scale(from, to, 34, 326), scale(0, 1, bottom, 10)];
    for (const tick of [0, 0.25, 0.5, 0.75, 1]) {
      svg(curves, "path", { d: `M34 ${y(tick)}H326`, class: "rule", opacity: 0.2 });
      svg(curves, "text", { x: 29, y: y(tick) + 4, class: "end" }, tick);
    }
    data.frames.forEach((frames, i) => {
      const points = frames.map(({ dep }, k) => `${x(data.decibels[k])},${y(dep)}`).join(" ");
      svg(curves, "polyline", { points, class: i === row ? "line" : "line faint" });
    });
    svg(curves, "text", { x: 324, y: 26, class: "end" }, `L = ${data.blocklengths[0]}`);
    svg(curves, "text", { x: 38, y: 178, class: "start" }, `L = ${data.blocklengths.at(-1)}`);
    const { dep, texts } = data.frames[row][step];
    svg(curves, "circle", { cx: x(data.decibels[step]), cy: y(dep), r: 5.5, class: "area" });
    axis(curves, x, from, to, "Power above the plan’s (dB)");
    curves.ariaLabel = `The DEP falls with power and with blocklength. Here it is ${texts[2]}.`;
  }

  function update() {
    const [step, row] = [power.read(), length.read()];
    const frame = data.frames[row][step];
    bells.replaceChildren();
    curves.replaceChildren();
    drawBells(frame);
    drawCurves(step, row);
    show(frame.texts);
    note.style.visibility = frame.texts[3].endsWith("*") ? "visible" : "hidden";
  }
  update();
});
