// The table, the map and the player. Users' text reaches the page only as textContent, or escaped.
"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const runs = data.rows.map((row) => new Map(data.columns.map((name, i) => [name, row[i]])));
  const PAGE_ROWS = 50;
  const OUTCOMES = data.colours.outcomes;
  const SCHEME_COLOURS = new Map(data.colours.schemes);
  const schemeColours = new Map(runs.map((run, i) => [run, data.colours.schemes[data.schemes[i]][1]]));
  const state = { listed: runs, page: 0, sortedBy: null, direction: 1, run: null, timer: null };

  const text = (value) => (value === null || value === undefined ? "" : String(value));
  const escaped = (value) => text(value).replace(/[&<>]/g, (c) => `&#${c.charCodeAt(0)};`);
  const outcomeOf = (run) => {
    const grade = run.get(run.has("result.quality") ? "result.quality" : "quality");
    return run.get("status") === "unstable" ? "unstable" : Object.hasOwn(OUTCOMES, grade) ? grade : "completed";
  };
  const badness = (run) => Object.keys(OUTCOMES).indexOf(outcomeOf(run));
  const nameOf = (run) =>
    data.naming.filter((key) => run.get(key) !== null).slice(0, 5).map((key) => `${key} = ${text(run.get(key))}`).join(", ") || run.get("run_id");
  const compare = (a, b) =>
    typeof a === "number" && typeof b === "number" ? a - b : text(a).localeCompare(text(b), "en", { numeric: true });
  const detailOf = (run) => run && data.details[run.get("run_id")];

  function element(tag, content, className = "") {
    return Object.assign(document.createElement(tag), { textContent: text(content), className });
  }

  function fill(id, labels, values = labels) {
    const kept = byId(id).value;
    byId(id).replaceChildren(...labels.map((label, i) => new Option(label, values[i])));
    if (values.includes(kept)) byId(id).value = kept;
  }

  function unpack(packed, Kind) {
    return new Kind(Uint8Array.from(atob(packed), (c) => c.charCodeAt(0)).buffer);
  }

  function plot(id, traces, height, xaxis, yaxis, more = {}) {
    const axis = (own) => ({ automargin: true, zeroline: false, exponentformat: "power", ...own, title: { text: escaped(own.title) } });
    const layout = { height, margin: { l: 55, r: 10, t: 28, b: 40 }, xaxis: axis(xaxis), yaxis: axis(yaxis), showlegend: false, ...more };
    return Plotly.react(id, traces, layout, { displaylogo: false, responsive: true, modeBarButtonsToRemove: ["select2d", "lasso2d"] });
  }

  // The table

  function testFor(word) {
    const [, name, relation, bound] = word.match(/^(.+?)(<=|>=|!=|<|>|=)(.*)$/) || [];
    if (!data.columns.includes(name)) {
      const searched = data.columns.slice(0, data.shown);
      return (run) => searched.some((column) => text(run.get(column)).toLowerCase().includes(word.toLowerCase()));
    }
    return (run) => {
      const cell = run.get(name);
      const order = compare(cell, typeof cell === "number" ? Number(bound) : bound);
      if (relation === "!=") return order !== 0;
      return cell !== null && relation.includes(order < 0 ? "<" : order > 0 ? ">" : order === 0 ? "=" : "?");
    };
  }

  function list() {
    const tests = byId("filter").value.replace(/\s*([<>!=]+)\s*/g, "$1").split(/\s+/).filter(Boolean).map(testFor);
    state.listed = runs.filter((run) => tests.every((test) => test(run)));
    const key = state.sortedBy;
    if (key !== null) {
      state.listed.sort((a, b) => (a.get(key) === null) - (b.get(key) === null) || state.direction * compare(a.get(key), b.get(key)));
    }
    state.page = 0;
    drawTable();
  }

  function drawTable() {
    const columns = byId("every-column").checked ? data.columns : data.columns.slice(0, data.shown);
    const head = element("tr");
    for (const name of columns) {
      const button = element("button", name + (name !== state.sortedBy ? "" : state.direction > 0 ? " ▲" : " ▼"));
      button.onclick = () => {
        state.direction = name === state.sortedBy ? -state.direction : 1;
        state.sortedBy = name;
        list();
      };
      head.appendChild(element("th")).append(button);
    }
    const first = state.page * PAGE_ROWS;
    const rows = state.listed.slice(first, first + PAGE_ROWS).map((run) => {
      const row = element("tr", "", `${detailOf(run) ? "" : "absent"} ${run === state.run ? "open" : ""}`);
      row.append(...columns.map((name) => element("td", run.get(name))));
      row.firstChild.style.borderLeftColor = OUTCOMES[outcomeOf(run)];
      row.onclick = () => openAndShow(run);
      return row;
    });
    byId("table").tHead.replaceChildren(head);
    byId("table").tBodies[0].replaceChildren(...rows);
    byId("count").textContent = rows.length ? `${first + 1} to ${first + rows.length} of ${state.listed.length}` : "no run matches";
    byId("earlier").disabled = first === 0;
    byId("later").disabled = first + PAGE_ROWS >= state.listed.length;
  }

  // The map

  // Numbers lie on a linear or a logarithmic scale, whichever spreads them more evenly.
  function placesOf(values) {
    if (values.length < 2 || values.some((value) => typeof value !== "number")) return values.map((_, i) => i);
    const shares = (places) => places.map((place) => (place - places[0]) / (places.at(-1) - places[0]));
    const unevenness = (places) => shares(places).reduce((sum, share, i) => sum + Math.abs(share - i / (places.length - 1)), 0);
    if (values[0] < 0 || values.length < 3) return shares(values);
    const logs = values.map(Math.log);
    if (values[0] === 0) logs[0] = logs[1] - (logs.at(-1) - logs[1]) / Math.min(logs.length - 2, 8);
    return shares(unevenness(logs) < unevenness(values) ? logs : values);
  }

  function mapAxis(key) {
    const values = [...new Set(state.listed.map((run) => run.get(key) ?? null))].sort(compare);
    const places = placesOf(values);
    const ticks = [];
    places.forEach((place, i) => (i === 0 || place - places[ticks.at(-1)] > places.at(-1) / 12) && ticks.push(i));
    const short = (value) => (typeof value === "number" && values.length > 10 ? Number(value.toPrecision(3)) : value);
    return {
      size: values.length,
      places: new Map(values.map((value, i) => [value, places[i]])),
      layout: { title: key, tickvals: ticks.map((i) => places[i]), ticktext: ticks.map((i) => escaped(short(values[i]))), showgrid: false },
    };
  }

  function colouring(shown) {
    const column = byId("colour").value;
    const values = shown.map((run) => (column === "" ? outcomeOf(run) : run.get(column)));
    if (values.every((value) => value === null || typeof value === "number")) {
      const known = values.filter((value) => value !== null);
      const isLog = Math.min(...known) > 0 && Math.max(...known) > 300 * Math.min(...known);
      const z = values.map((value) => (isLog && value !== null ? Math.log10(value) : value));
      return { values, z, colorscale: "Viridis", colorbar: { title: { text: isLog ? "log₁₀" : "" }, exponentformat: "power" } };
    }
    const words = column === "" ? Object.keys(OUTCOMES).filter((word) => values.includes(word)) : [...new Set(values)].sort(compare);
    const colour = (word, i) => (Object.hasOwn(OUTCOMES, word) ? OUTCOMES[word] : (SCHEME_COLOURS.get(word) ?? data.colours.others[i % data.colours.others.length]));
    const places = new Map(words.map((word, i) => [word, i]));
    return {
      values,
      z: values.map((value) => places.get(value)),
      range: [-0.5, words.length - 0.5],
      colorscale: words.flatMap((word, i) => [i, i + 1].map((edge) => [edge / words.length, colour(word, i)])),
      colorbar: { tickvals: [...places.values()].slice(0, 20), ticktext: words.slice(0, 20).map(escaped) },
    };
  }

  function drawMap() {
    const [across, up] = [byId("across").value, byId("up").value];
    const [xs, ys] = [mapAxis(across), mapAxis(up)];
    const placeOf = (run) => [xs.places.get(run.get(across) ?? null), ys.places.get(run.get(up) ?? null)];
    state.cells = new Map([...state.listed].sort((a, b) => badness(a) - badness(b)).map((run) => [String(placeOf(run)), run]));
    const shown = [...state.cells.values()];
    const { values, z, range, colorscale, colorbar } = colouring(shown);
    const trace = {
      x: shown.map((run) => placeOf(run)[0]),
      y: shown.map((run) => placeOf(run)[1]),
      text: shown.map((run, i) => `${escaped(nameOf(run))}<br>${escaped(values[i])}`),
      hoverinfo: "text",
    };
    // The rows of a run table or of a search leave most of a grid empty.
    if (xs.size * ys.size > 4 * shown.length) {
      Object.assign(trace, { mode: "markers", marker: { size: 8, color: z, cmin: range?.[0], cmax: range?.[1], colorscale, colorbar } });
    } else {
      const gap = Math.max(xs.size, ys.size) < 60 ? 1 : 0;
      Object.assign(trace, { type: "heatmap", z, zmin: range?.[0], zmax: range?.[1], colorscale, colorbar, xgap: gap, ygap: gap, hoverongaps: false });
    }
    return plot("map-plot", shown.length ? [trace] : [], Math.min(420, 170 + 30 * ys.size), xs.layout, ys.layout);
  }

  // One run

  function filmOf(run) {
    const film = detailOf(run)?.films?.[byId("field").value];
    if (film && !film.frames) {
      const whole = unpack(film.u, Int16Array);
      const points = whole.length / film.t.length;
      film.frames = film.scales.map((scale, i) => Array.from(whole.subarray(i * points, (i + 1) * points), (value) => value * scale));
      film.places = film.frames[0].map((_, i) => film.x[0] + i * film.x[1]);
      film.range = [Math.min, Math.max].map((extreme) => extreme(...film.frames.map((frame) => extreme(...frame))));
    }
    return film;
  }

  const nearest = (times, t) => times.reduce((best, own, i) => (Math.abs(own - t) < Math.abs(times[best] - t) ? i : best), 0);
  const openRuns = () => [state.run, runs.find((run) => run.get("run_id") === byId("overlay").value)].filter(detailOf);

  function lineOf(run, i) {
    const isTaken = i > 0 && schemeColours.get(run) === schemeColours.get(state.run);
    const color = isTaken ? data.colours.others[0] : schemeColours.get(run);
    return { mode: "lines", name: escaped(nameOf(run)), line: { color, width: 1.5, dash: i ? "dash" : "solid" } };
  }

  function stateAt(states, t) {
    const whole = (states.whole ??= unpack(states.u, Float32Array));
    const points = whole.length / states.t.length;
    return whole.subarray(states.t.indexOf(t) * points, (states.t.indexOf(t) + 1) * points);
  }

  // By the polynomial through the nearest six values.
  function valueAt(states, u, x) {
    const offset = x - states.x[0];
    const index = (states.ends ? offset : ((offset % states.length) + states.length) % states.length) / states.x[1];
    const below = Math.floor(states.ends ? Math.max(2, Math.min(index, u.length - 4)) : index);
    const nodes = [-2, -1, 0, 1, 2, 3].map((k) => below + k);
    const weight = (i) => nodes.reduce((product, j) => (j === i ? product : (product * (index - j)) / (i - j)), 1);
    return nodes.reduce((sum, i) => sum + weight(i) * u[(i + u.length) % u.length], 0);
  }

  function drawDifference(near) {
    const [own, other] = openRuns().map((run) => detailOf(run).states);
    const times = other ? own.t.filter((t) => other.t.includes(t)) : [];
    const t = times[nearest(times, near)];
    const shown = String([openRuns().map((run) => run.get("run_id")), t]);
    if (shown === state.difference) return;
    state.difference = shown;
    byId("difference").hidden = !times.length;
    byId("difference-note").textContent = other ? "These two runs have no saved state at the same time, so there is no difference to show." : "";
    if (!times.length) return;
    const [mine, theirs] = [stateAt(own, t), stateAt(other, t)];
    const x = Array.from(mine, (_, i) => own.x[0] + i * own.x[1]);
    const y = x.map((place, i) => mine[i] - valueAt(other, theirs, place));
    const largest = y.reduce((most, gap) => Math.max(most, Math.abs(gap)), 0);
    byId("difference-note").textContent =
      `This run minus the other at t = ${t}, the nearest time that both saved. The largest difference is ${largest.toPrecision(3)}. ` +
      "The page holds u to seven digits.";
    plot("difference", [{ x, y, mode: "lines", line: { color: data.colours.others[0], width: 1 } }], 240, { title: data.across }, { title: `difference in ${byId("field").options[0].value}` });
  }

  function drawFrame() {
    const shown = openRuns().filter(filmOf);
    const films = shown.map(filmOf);
    if (!filmOf(state.run)) return;
    const t = films[0].t[byId("frame").valueAsNumber];
    const traces = shown.map((run, i) => {
      const frame = nearest(films[i].t, t);
      const line = lineOf(run, i);
      return { ...line, name: `${line.name}, t = ${films[i].t[frame]}`, x: films[i].places, y: films[i].frames[frame] };
    });
    const [low, high] = [Math.min(...films.map((film) => film.range[0])), Math.max(...films.map((film) => film.range[1]))];
    const margin = 0.05 * (high - low) || 1;
    const legend = { orientation: "h", y: 1, yanchor: "bottom" };
    byId("time").textContent = `t = ${t}`;
    plot("player", traces, 320, { title: data.across }, { title: byId("field").value, range: [low - margin, high + margin] },
      { uirevision: state.run.get("run_id") + byId("field").value, showlegend: traces.length > 1, legend });
    drawDifference(t);
  }

  /** Around zero the colour follows the square root, so that a faint ripple shows. A level would wash that out. */
  function shadesOf({ range: [low, high], frames }) {
    const size = Math.max(-low, high);
    if (low > 0.1 * size || high < -0.1 * size) return { z: frames, colorscale: "Viridis", colorbar: { thickness: 12 } };
    const top = Math.sqrt(size) || 1;
    const tickvals = [-1, -0.5, 0, 0.5, 1].map((share) => share * top);
    return {
      z: frames.map((frame) => frame.map((u) => Math.sign(u) * Math.sqrt(Math.abs(u)))), zmin: -top, zmax: top,
      colorscale: [[0, "#542788"], [0.5, "#F7F7F7"], [1, "#B35806"]],
      colorbar: { thickness: 12, tickvals, ticktext: tickvals.map((root) => (root * Math.abs(root)).toPrecision(2)) },
    };
  }

  function drawSpaceTime(film) {
    const trace = { type: "heatmap", x: film.places, y: film.t, hovertemplate: "x = %{x}, t = %{y}<extra></extra>", ...shadesOf(film) };
    return plot("space-time", [trace], 320, { title: data.across }, { title: "t" });
  }

  function drawSeries() {
    const name = byId("series").value;
    const traces = openRuns().flatMap((run, i) => {
      const series = detailOf(run).series;
      return series[name] ? [{ ...lineOf(run, i), x: [...unpack(series.t, Float32Array)], y: [...unpack(series[name], Float32Array)] }] : [];
    });
    plot("series-plot", traces, 290, { title: "t" }, { title: name, type: /share|error|rms|^dt/.test(name) ? "log" : "linear" });
  }

  function pause() {
    clearInterval(state.timer);
    state.timer = null;
    byId("play").textContent = "Play";
  }

  function play() {
    const slider = byId("frame");
    if (slider.value === slider.max) slider.value = 0;
    byId("play").textContent = "Pause";
    state.timer = setInterval(() => {
      slider.stepUp();
      drawFrame();
      if (slider.value === slider.max) pause();
    }, 90);
  }

  function open(run) {
    pause();
    state.run = run;
    const fields = Object.keys(detailOf(run)?.films ?? {});
    fill("field", fields);
    byId("field-choice").hidden = fields.length < 2;
    const film = filmOf(run);
    const why = run.get("quality_reason") || run.get("cause");
    const hint = detailOf(run) ? "" : ` This page leaves it out. To see it: compacton report DIR --runs ${run.get("run_id")}`;
    byId("run-title").textContent = `${nameOf(run)}: ${outcomeOf(run)}${why ? ` (${why})` : ""}, to t = ${run.get("t_reached")}.${hint}`;
    for (const id of ["player", "space-time", "play", "frame", "time"]) byId(id).hidden = !film;
    for (const id of ["difference", "difference-note"]) byId(id).hidden = !film;
    state.difference = null;
    fill("series", Object.keys(detailOf(run)?.series ?? {}).slice(1));
    if (film) {
      Object.assign(byId("frame"), { max: film.t.length - 1, value: film.t.length - 1 });
      drawFrame();
      drawSpaceTime(film).then((picture) => {
        picture.removeAllListeners("plotly_click");
        picture.on("plotly_click", ({ points }) => {
          byId("frame").value = nearest(film.t, points[0].y);
          drawFrame();
        });
      });
    }
    drawSeries();
    drawTable();
  }

  function openAndShow(run) {
    open(run);
    byId("run").scrollIntoView();
  }

  const playable = runs.filter(detailOf);
  const leads = (key) => key === "mu" && data.naming.includes(key);
  const varied = [...data.keys].sort((a, b) => leads(b) - leads(a));
  fill("overlay", ["none", ...playable.map(nameOf)], ["", ...playable.map((run) => run.get("run_id"))]);
  fill("across", varied);
  fill("up", [...varied.slice(1), ...varied.slice(0, 1), "nothing"], [...varied.slice(1), ...varied.slice(0, 1), ""]);
  byId("up").value = varied[1] ?? "";
  fill("colour", ["verdict and grade", ...data.columns], ["", ...data.columns]);
  byId("notes").textContent = data.notes.join(" ");
  byId("filter").oninput = () => {
    list();
    if (varied.length) drawMap();
  };
  for (const id of ["across", "up", "colour"]) byId(id).onchange = drawMap;
  for (const [id, turn] of [["earlier", -1], ["later", 1]]) {
    byId(id).onclick = () => {
      state.page += turn;
      drawTable();
    };
  }
  byId("every-column").onchange = drawTable;
  byId("play").onclick = () => (state.timer ? pause() : play());
  byId("frame").oninput = drawFrame;
  byId("field").onchange = () => open(state.run);
  byId("series").onchange = drawSeries;
  byId("overlay").onchange = () => {
    drawFrame();
    drawSeries();
  };
  byId("map-section").hidden = !varied.length;
  if (varied.length) {
    drawMap().then((map) => map.on("plotly_click", ({ points }) => openAndShow(state.cells.get(String([points[0].x, points[0].y])))));
  }
  open(runs.find((run) => run.get("run_id") === data.first) ?? runs[0]);
})();
