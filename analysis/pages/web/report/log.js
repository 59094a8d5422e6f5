// The run's log, as run_report/packing.py packed it into the page.
"use strict";

const TICKS_PER_S = 1024;
const PART_OF_A_TIME = /^\d+[-:][-:\d]*$/;
const ARRAY_TYPES = { f8: Float64Array, f4: Float32Array, i4: Int32Array };

/** A pack's index, and functions that read the arrays to which it points. */
async function openPack(id) {
  const bytes = await unpack(byId(id));
  const first = bytes.indexOf(10) + 1;
  const index = JSON.parse(new TextDecoder().decode(bytes.subarray(0, first)));

  function array([type, place, length]) {
    const size = ARRAY_TYPES[type].BYTES_PER_ELEMENT;
    const joined = new Uint8Array(length * size);
    for (let byte = 0, from = first + place; byte < size; byte++) {
      for (let i = 0; i < length; i++) joined[i * size + byte] = bytes[from++];
    }
    return new ARRAY_TYPES[type](joined.buffer);
  }

  function times(pointer) {
    let ticks = 0;
    return array(pointer).map((step) => (ticks += step) / TICKS_PER_S);
  }

  return { index, array, times };
}

/** The events, as columns. An event's id is its place, as in events.jsonl. */
class Events {
  #texts;
  #stamps;

  constructor({ index, array, times }) {
    Object.assign(this, index, {
      time: times(index.time),
      agent: array(index.agent),
      kind: array(index.kind),
      back: array(index.back),
    });
    this.all = Int32Array.from(this.time, (_, id) => id);
    [this.#texts, this.#stamps] = [Array(this.all.length), Array(this.all.length)];
  }

  agentOf(id) {
    return this.agents[this.agent[id]];
  }

  kindOf(id) {
    return this.kinds[this.kind[id]];
  }

  /** The reason, after the change of mode if the event is one. */
  told(id) {
    const [previous, mode] = this.modes[id] || [];
    if (mode == null) return this.reasons[id];
    return `${previous ? `${previous} → ` : ""}${mode}: ${this.reasons[id]}`;
  }

  /** The event and the causes that the log records for it, earliest first. */
  chain(id) {
    const ids = [id];
    while (this.back[id] > 0) ids.push((id -= this.back[id]));
    return ids.reverse();
  }

  /** The ids that pass a filter. Each word of `text` must occur; "" lets all pass. */
  find({ text = "", agent = "", kind = "" }, clock = null) {
    const words = text.toLowerCase().split(/\s+/).filter(Boolean);
    const has = (id, word) =>
      (this.#texts[id] ??= `${this.agentOf(id)} ${this.kindOf(id)} ${this.told(id)}`.toLowerCase()).includes(word);
    const isAt = (id, word) => (this.#stamps[id] ??= clock.stamp(this.time[id])).includes(word);
    const tests = words.map((word) =>
      (PART_OF_A_TIME.test(word) ? (id) => isAt(id, word) || has(id, word) : (id) => has(id, word)));
    return this.all.filter((id) =>
      (!agent || this.agentOf(id) === agent) &&
      (!kind || this.kindOf(id) === kind) &&
      tests.every((test) => test(id)));
  }

  /** Those of the ids that lie from one time to before another. */
  between(ids, from, to) {
    const [first, end] = [from, to].map((time) => countBelow(ids, countBelow(this.time, time)));
    return ids.subarray(first, end);
  }
}

async function openLog() {
  const [packed, events] = await Promise.all(["packed-series", "packed-events"].map(openPack));
  const series = new Map(packed.index.series.map((one) => [
    one.key,
    new Series(one, packed.times(one.edges), packed.array(one.values)),
  ]));
  return { series, events: new Events(events), maps: packed.index.maps.map(packed.array) };
}
