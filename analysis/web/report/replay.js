// The replay: play, pause, the slider, stepping by events, and the story of the last event.
"use strict";

const LONGEST_CHAIN = 8;
const FRAME_MS = 50;

/** An event and its recorded causes as a list, in which each leads to its own instant. */
function chainList(view, id) {
  const { events, clock } = view;
  const chain = events.chain(id);
  const items = chain.slice(-LONGEST_CHAIN).map((one) => make(
    one === id ? "li.current" : "li",
    make("b", `${events.agentOf(one)} ${events.kindOf(one)} `),
    makeButton(".link", clock.stamp(events.time[one]), () => view.choose(one)),
    make("p", events.told(one)),
  ));
  const earlier = chain.length - items.length;
  return make("ol.chain", earlier > 0 && make("li.note", `${number(earlier)} earlier causes`), ...items);
}

function tellStory(view) {
  const story = byId("story");
  const [heading, body, next] = [make("h3"), make("div"), make("p.note")];
  story.append(heading, body, next);
  let told = null;
  view.on(["now", "matches"], () => {
    const { events, latest: id } = view;
    const coming = view.neighbour(1);
    const which = view.filtered ? "Next match of the event filter" : "Next event";
    next.textContent = coming == null ? "No event follows." :
      `${which}: ${events.agentOf(coming)} ${events.kindOf(coming)}, ` +
      (events.time[coming] > view.now ? `in ${lasting(events.time[coming] - view.now)}.` : "at the same instant.");
    const ago = view.now - events.time[id];
    heading.textContent = id < 0 ? "No event yet" :
      `${ago ? `Last event, ${lasting(ago)} ago` : "Now"}${events.back[id] > 0 ? ", and what led to it" : ""}`;
    if (id === told) return;
    told = story.dataset.id = id;
    const focused = body.contains(document.activeElement);
    body.replaceChildren(id < 0 ? "" : chainList(view, id));
    if (focused) body.querySelector(".current button").focus({ preventScroll: true });
    story.scrollTop = story.scrollHeight;
  });
}

function listValues(view) {
  const folded = byId("all-values");
  const byAgent = new Map();
  for (const series of view.series.values()) {
    if (series.agent) byAgent.set(series.agent, [...(byAgent.get(series.agent) ?? []), series]);
  }
  const write = () => folded.open && folded.lastElementChild.replaceChildren(
    ...[...byAgent].map(([agent, all]) => make(
      "div", make("dt", agent), ...all.map((one) => make("dd", `${one.words} ${one.text(view.now, true)}`)))));
  folded.addEventListener("toggle", write);
  view.on(["now"], write);
}

/** Gives the function that starts (true) or stops (false) the playing. */
function player(view) {
  const [button, speed] = ["play", "speed"].map(byId);
  let [request, lastMs] = [null, 0];

  function frame(nowMs) {
    request = requestAnimationFrame(frame);
    if (nowMs - lastMs < FRAME_MS) return;
    // A hidden tab gets no frames, and must not leap on its return.
    view.goTo(Math.floor(view.now + (Math.min(nowMs - lastMs, 250) / 1000) * speed.value));
    lastMs = nowMs;
    if (view.now >= view.clock.duration) play(false);
  }

  function play(on) {
    cancelAnimationFrame(request);
    if (on && view.now >= view.clock.duration) view.goTo(0);
    [request, lastMs] = [on ? requestAnimationFrame(frame) : null, performance.now()];
    button.textContent = on ? "Pause" : "Play";
    byId("player").classList.toggle("playing", on);
    byId("story").ariaLive = on ? "off" : "polite";
  }

  if (view.clock.duration <= 2 * DAY) speed.value = 600;
  button.addEventListener("click", () => play(request === null));
  return play;
}

function startReplay(view) {
  const { clock, events } = view;
  const [slider, field] = ["slider", "go-to"].map(byId);
  const panels = view.plant.circuits.map((circuit) => circuitPanel(view, circuit, byId("schematic")));
  const play = player(view);
  const steppers = [[byId("previous-event"), -1], [byId("next-event"), 1]];

  for (const [button, direction] of steppers) {
    button.addEventListener("click", () => {
      play(false);
      const id = view.neighbour(direction);
      if (id != null) view.choose(id);
    });
  }
  Object.assign(slider, { max: clock.duration, step: clock.duration > WEEK ? 900 : clock.duration > HOUR ? 60 : 1 });
  slider.addEventListener("input", () => view.goTo(slider.valueAsNumber));
  const forField = (time) => clock.stamp(time).replace(" ", "T");
  Object.assign(field, { min: forField(0), max: forField(clock.duration) });
  field.addEventListener("change", () => field.value && field.checkValidity() && view.goTo(clock.parse(field.value)));

  view.on(["now", "matches"], () => {
    const { now, latest } = view;
    const told = now === events.time[latest] ? events.agentOf(latest) : null;
    for (const show of panels) show(now, told);
    slider.value = now;
    slider.ariaValueText = byId("now").textContent = `${clock.weekday(now)} ${clock.stamp(now)}`;
    if (document.activeElement !== field) field.value = forField(now);
    byId("weather").textContent = view.plant.weather.map((key) => view.series.get(key).text(now)).join(", ");
    for (const [button, direction] of steppers) button.ariaDisabled = view.neighbour(direction) == null;
  });
  tellStory(view);
  listValues(view);
}
