// What the report offers beyond its static pictures: values under the pointer, playback, and saving a figure.
// figure.h describes the elements that it works on. Each figure's data are {kind, x, y, frames, ...}, all in SI, and
// the last frame is the one that the pictures show at first.
'use strict';

const SUBPIXELS = 10; // of a curve's path, as in plot.c

function make(tag, properties, parent) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

// ---- Numbers ----

// The inverse of pack.c. Resolves to {columns, rows, step, values}, with NaN where there is no value.
async function decode(pack) {
  const deflated = Uint8Array.from(atob(pack.data), character => character.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream('deflate'));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const {columns, rows} = pack;
  const step = 10 ** pack.power;
  const values = new Float64Array(columns * rows);
  const below = new Int32Array(columns);
  let at = 0;
  for (let j = 0; j < rows; j++) {
    let rise = 0;
    for (let i = 0; i < columns; i++) {
      let zigzag = 0;
      for (let shift = 0, more = true; more; shift += 7) {
        more = bytes[at] >= 128;
        zigzag |= (bytes[at++] & 127) << shift;
      }
      rise += (zigzag >>> 1) ^ -(zigzag & 1);
      below[i] += rise;
      values[j * columns + i] = below[i] ? (below[i] + pack.origin) * step : NaN;
    }
  }
  return {columns, rows, step, values};
}

function unpack(pack) {
  pack.decoded ??= decode(pack);
  return pack.decoded;
}

// Without trailing zeros, and with an exponent where it would be long.
function spell(value, digits) {
  const rounded = Number(value.toPrecision(Math.min(Math.max(digits, 1), 15)));
  const size = Math.abs(rounded);
  return size >= 1e6 || (size > 0 && size < 1e-3) ? rounded.toExponential().replace('+', '') : String(rounded);
}

// The significant digits of a value that is known to within `step`.
function digitsFor(value, step) {
  return value === 0 ? 1 : Math.floor(Math.log10(Math.abs(value))) - Math.floor(Math.log10(step) + 1e-9) + 1;
}

function withUnit(scale, value, digits) {
  const unit = scale.unit.replace('^2', '²').replace('^3', '³');
  return `${spell(value * scale.factor, digits)} ${unit}`.trim();
}

// "pressure = 101.3 kPa", for a value as an axis holds it.
function describe(scale, value, step, name = scale.name) {
  const mostDigits = 6;
  const text = scale.log ? withUnit(scale, 10 ** value, mostDigits - 1)
                         : withUnit(scale, value, Math.min(digitsFor(value, step), mostDigits));
  return name ? `${name} = ${text}` : text;
}

// A rectangle in a picture, as {left, top, width, height} in the picture's own units.
function boxOf(picture, name) {
  const rectangle = picture.querySelector(name);
  const [left, top, width, height] = ['x', 'y', 'width', 'height'].map(key => Number(rectangle.getAttribute(key)));
  return {left, top, width, height};
}

// Replaces the ticks of a group by copies of its first, at round values as in scale.c.
function redrawTicks(group, scale, {low, high}, transformAt) {
  const wanted = 4;
  const rough = (high - low) * scale.factor / wanted;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * (rough < 1.5 * power ? 1 : rough < 3.2 * power ? 2 : rough < 7 * power ? 5 : 10);
  const first = Math.ceil(low * scale.factor / step - 1e-6);
  const ticks = [];
  for (let k = 0; k <= 4 * wanted && (first + k) * step <= high * scale.factor + 1e-6 * step; k++) {
    const value = (first + k) * step;
    const tick = group.firstElementChild.cloneNode(true);
    tick.setAttribute('transform', transformAt((value / scale.factor - low) / (high - low)));
    tick.querySelector('text').textContent = spell(value, digitsFor(value, step));
    ticks.push(tick);
  }
  if (ticks.length) group.replaceChildren(...ticks);
}

// ---- Plots and maps ----
// Each kind can draw a frame over a range of its values, and read a frame at a place given as shares of the axes.

const plots = {
  load(frame) {
    return Promise.all(frame.curves.map(async ({label, x, y}) => ({label, x: await unpack(x), y: await unpack(y)})));
  },

  path(curve, dots, place) {
    let text = '';
    let joined = false;
    curve?.x.values.forEach((x, i) => {
      const exists = !Number.isNaN(x);
      if (exists) text += `${joined && !dots ? 'L' : 'M'}${place(x, curve.y.values[i])}h0`;
      joined = exists;
    });
    return text;
  },

  draw({pictures, data}, frame, curves, range) {
    for (const picture of pictures) {
      const area = boxOf(picture, '.area');
      const across = x => area.left + area.width * (x - data.x.low) / (data.x.high - data.x.low);
      const down = share => area.top + area.height * (1 - share);
      const place = (x, y) => [across(x), down((y - range.low) / (range.high - range.low))]
          .map(pixels => Math.round(SUBPIXELS * pixels)).join(' ');
      for (const path of picture.querySelectorAll('[data-curve] path')) {
        const curve = curves[path.parentNode.dataset.curve];
        path.setAttribute('d', this.path(curve, path.classList.contains('dots'), place));
      }
      const zero = down(range.low / (range.low - range.high));
      picture.querySelector('.zero')?.setAttribute('transform', `translate(0 ${zero})`);
      redrawTicks(picture.querySelector('.y'), data.y, range, share => `translate(0 ${down(share)})`);
    }
  },

  // The nearest of the points that the solver gave.
  read({data, range}, curves, at, aspect) {
    let best = null;
    for (const curve of curves) {
      curve.x.values.forEach((x, i) => {
        const y = curve.y.values[i];
        const place = [(x - data.x.low) / (data.x.high - data.x.low), (y - range.low) / (range.high - range.low)];
        place[1] = Math.min(Math.max(place[1], 0), 1); // a peak that is cut off is read at the frame
        const distance = Math.hypot(aspect * (place[0] - at[0]), place[1] - at[1]);
        if (distance < (best?.distance ?? Infinity)) best = {distance, place, curve, x, y};
      });
    }
    if (!best) return null;
    const {curve, x, y, place} = best;
    const lines = [describe(data.y, y, curve.y.step), describe(data.x, x, curve.x.step), curve.label];
    return {place, lines: lines.filter(Boolean)};
  },
};

const maps = {
  load(frame) {
    return unpack(frame.values);
  },

  image({columns, rows, values}, ramp, {low, high}) {
    const canvas = Object.assign(document.createElement('canvas'), {width: columns, height: rows});
    const image = new ImageData(columns, rows);
    values.forEach((value, index) => {
      if (Number.isNaN(value)) return;
      const at = Math.min(Math.max((value - low) / (high - low), 0), 1) * (ramp.length - 1);
      const k = Math.min(Math.floor(at), ramp.length - 2);
      const pixel = 4 * ((rows - 1 - Math.floor(index / columns)) * columns + index % columns);
      for (let c = 0, shift = 16; c < 3; c++, shift -= 8)
        image.data[pixel + c] = (k + 1 - at) * (ramp[k] >> shift & 255) + (at - k) * (ramp[k + 1] >> shift & 255);
      image.data[pixel + 3] = 255;
    });
    canvas.getContext('2d').putImageData(image, 0, 0);
    return canvas.toDataURL();
  },

  draw({pictures, data}, frame, field, range) {
    pictures[0].querySelector('.colours').setAttribute('href', this.image(field, data.ramp, range));
    pictures[0].querySelector('.contours').setAttribute('d', frame.contours);
    const spread = frame.most - frame.least;
    const digits = spread > 0 ? Math.min(Math.max(digitsFor(frame.most, spread / 1000), 4), 7) : 4;
    for (const picture of pictures) {
      const bar = boxOf(picture, '.bar');
      picture.querySelector('.least').textContent = `min ${withUnit(data.value, frame.least, digits)}`;
      picture.querySelector('.most').textContent = `max ${withUnit(data.value, frame.most, digits)}`;
      const transformAt = share => `translate(${bar.left + share * bar.width} 0)`;
      redrawTicks(picture.querySelector('.shades'), data.value, range, transformAt);
    }
  },

  read({data}, {columns, rows, step, values}, at) {
    const height = data.mirrored ? Math.abs(2 * at[1] - 1) : at[1];
    const pixel = (share, count) => Math.min(Math.floor(share * count), count - 1);
    const value = values[pixel(height, rows) * columns + pixel(at[0], columns)];
    if (Number.isNaN(value)) return null;
    const where = [data.x, data.y].filter(Boolean).map((scale, d) => {
      const length = scale.high - scale.low;
      return describe(scale, scale.low + at[d] * length, length / 500);
    });
    return {place: at, lines: [describe(data.value, value, step), ...where]};
  },
};

// ---- A figure ----

const reading = make('div', {className: 'reading', hidden: true}, document.body);
const marker = make('div', {className: 'marker', hidden: true}, document.body);
let pointings = 0; // so that a slow reading cannot replace a later one

function hideReading() {
  pointings++;
  reading.hidden = marker.hidden = true;
}

// Above the point, where a finger does not cover it.
function showReading(lines, x, y) {
  const gap = 16;
  reading.textContent = lines.join('\n');
  reading.hidden = marker.hidden = false;
  reading.style.left = '0';
  const left = Math.min(x + gap, document.documentElement.clientWidth - reading.offsetWidth - 4);
  const above = y - gap - reading.offsetHeight;
  Object.assign(reading.style, {left: `${left}px`, top: `${above > 0 ? above : y + gap}px`});
  Object.assign(marker.style, {left: `${x}px`, top: `${y}px`});
}

function timeText(data, time) {
  return `t = ${withUnit(data.time, time, 4)}`;
}

class Figure {
  constructor(element) {
    this.element = element;
    this.pictures = [...element.querySelectorAll('svg')];
    this.data = JSON.parse(element.querySelector('script').textContent);
    this.kind = this.data.kind === 'plot' ? plots : maps;
    this.frame = this.range = this.data.frames.at(-1);
    for (const picture of this.pictures) {
      for (const type of ['pointermove', 'pointerdown'])
        picture.addEventListener(type, event => this.point(picture, event));
      picture.addEventListener('pointerleave', event => event.pointerType === 'mouse' && hideReading());
    }
    const buttons = make('div', {className: 'save'}, element);
    for (const format of ['png', 'svg']) {
      const properties = {textContent: format.toUpperCase(), title: `Save as ${format.toUpperCase()}`};
      make('button', {...properties, onclick: () => this.save(format)}, buttons);
    }
  }

  async point(picture, {clientX, clientY}) {
    const pointing = ++pointings;
    const area = boxOf(picture, '.area');
    const toScreen = picture.getScreenCTM();
    const {x, y} = new DOMPoint(clientX, clientY).matrixTransform(toScreen.inverse());
    const at = [(x - area.left) / area.width, 1 - (y - area.top) / area.height];
    const numbers = await this.kind.load(this.frame);
    if (pointing !== pointings) return;
    const found = at.every(share => share >= 0 && share <= 1) &&
        this.kind.read(this, numbers, at, area.width / area.height);
    if (!found) return hideReading();
    const place = new DOMPoint(area.left + found.place[0] * area.width, area.top + (1 - found.place[1]) * area.height);
    const onScreen = place.matrixTransform(toScreen);
    showReading(found.lines, onScreen.x, onScreen.y);
  }

  // Shows the last frame that is not later than `time`, over its own range or over that of all frames.
  async show(time, oneRange) {
    const {frames} = this.data;
    const frame = frames.findLast(each => each.time <= time) ?? frames[0];
    const range = !oneRange ? frame : {low: Math.min(...frames.map(each => each.low)),
                                       high: Math.max(...frames.map(each => each.high))};
    this.wanted = frame;
    const numbers = await this.kind.load(frame);
    if (this.wanted !== frame) return;
    Object.assign(this, {frame, range});
    this.kind.draw(this, frame, numbers, range);
    for (const picture of this.pictures) picture.querySelector('.time').textContent = timeText(this.data, frame.time);
  }

  // The wide picture as it is now, as SVG or as PNG of twice the size.
  async save(format) {
    const zoom = 2;
    const picture = this.pictures[0].cloneNode(true);
    const [width, height] = ['width', 'height'].map(key => zoom * picture.getAttribute(key));
    picture.style.background = '#fff';
    let file = new Blob([new XMLSerializer().serializeToString(picture)], {type: 'image/svg+xml'});
    if (format === 'png') {
      const image = new Image();
      image.src = `data:image/svg+xml,${encodeURIComponent(await file.text())}`;
      await image.decode();
      const canvas = Object.assign(document.createElement('canvas'), {width, height});
      canvas.getContext('2d').drawImage(image, 0, 0, width, height);
      file = await new Promise(resolve => canvas.toBlob(resolve));
    }
    const words = [document.querySelector('h1').firstChild, picture.querySelector('.title'),
                   picture.querySelector('.time')].map(node => node?.textContent.replace(/\[.*?\]/, '') ?? '');
    const name = words.join(' ').toLowerCase().match(/[\p{L}\p{N}.]+/gu).join('-');
    const link = Object.assign(document.createElement('a'), {download: `${name}.${format}`});
    link.href = URL.createObjectURL(file);
    link.click();
  }
}

// ---- Playback: one bar moves all figures that have frames ----

class Player {
  constructor(figures) {
    this.figures = figures;
    this.times = [...new Set(figures.flatMap(({data}) => data.frames.map(frame => frame.time)))].sort((a, b) => a - b);
    const last = this.times.length - 1;
    const bar = Object.assign(document.createElement('div'), {className: 'player'});
    figures[0].element.parentNode.before(bar);
    const stepBy = frames => () => this.stopAt(this.slider.valueAsNumber + frames);
    this.button = make('button', {className: 'play', textContent: 'Play', onclick: () => this.toggle()}, bar);
    make('button', {textContent: '‹', ariaLabel: 'Previous frame', onclick: stepBy(-1)}, bar);
    make('button', {textContent: '›', ariaLabel: 'Next frame', onclick: stepBy(1)}, bar);
    this.slider = make('input', {type: 'range', max: last, value: last, ariaLabel: 'Frame', oninput: stepBy(0)}, bar);
    this.output = make('output', {}, bar);
    const label = make('label', {}, bar);
    this.oneRange = make('input', {type: 'checkbox', onchange: () => this.show(this.slider.valueAsNumber)}, label);
    label.append(' One scale for all frames');
    this.tell();
  }

  tell() {
    const index = this.slider.valueAsNumber;
    const time = timeText(this.figures[0].data, this.times[index]);
    this.output.textContent = `${time} (${index + 1} of ${this.times.length})`;
  }

  async show(index) {
    this.slider.value = index;
    hideReading();
    const time = this.times[this.slider.valueAsNumber];
    await Promise.all(this.figures.map(figure => figure.show(time, this.oneRange.checked)));
    this.tell();
  }

  stop() {
    this.playing = null;
    this.button.textContent = 'Play';
  }

  stopAt(index) {
    this.stop();
    return this.show(index);
  }

  async toggle() {
    if (this.playing) return this.stop();
    const wholeMilliseconds = 5000;
    const pause = Math.min(wholeMilliseconds / this.times.length, 400);
    const playing = this.playing = Symbol('this turn');
    this.button.textContent = 'Pause';
    for (let index = (this.slider.valueAsNumber + 1) % this.times.length; this.playing === playing; index++) {
      if (index === this.times.length) return this.stop();
      await Promise.all([this.show(index), new Promise(resolve => setTimeout(resolve, pause))]);
    }
  }
}

const figures = [...document.querySelectorAll('figure')].map(element => new Figure(element));
const playable = figures.filter(({data}) => data.frames.length > 1);
if (playable.length) new Player(playable);
addEventListener('scroll', hideReading);
document.addEventListener('pointerdown', event => event.target.closest('svg') || hideReading());
