// Writes labels onto a canvas, each where no other is.

const CELL = 4;
const LINE_HEIGHT = 12;
const WRAP_AT = 18;
// A name is written straight, on a stretch that strays no more pixels from it than this.
const MOST_STRAYING = 3.5;
const STEP = 14;

export class Writer {
  #written = new Map();

  constructor(canvas, size, colour) {
    Object.assign(this, { size, colour, columns: Math.ceil(size.x / CELL), pen: canvas.getContext("2d") });
    this.taken = new Uint8Array(this.columns * Math.ceil(size.y / CELL));
    this.family = getComputedStyle(canvas).fontFamily;
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(this.pen, { lineJoin: "round", textAlign: "center", textBaseline: "middle" });
  }

  write(labels, style) {
    this.pen.font = `${style.font} ${this.family}`;
    for (const { text, points } of labels) {
      if (points.length === 2) {
        this.#atPoint((style.before ?? "") + text, points[0], points[1] - (style.lift ?? 0), style);
      } else this.#onLine(text, points, style);
    }
  }

  #atPoint(text, x, y, style) {
    if (x < 0 || y < 0 || x > this.size.x || y > this.size.y || this.#isRepeat(text, x, y, style)) return;
    const lines = [style.sign, ...(style.wraps ? wrapped(text) : [text])].filter(Boolean);
    const half = Math.max(...lines.map((line) => this.pen.measureText(line).width)) / 2 +
      (style.plate ? 3 : 0);
    const box = [x - half, y - LINE_HEIGHT / 2, x + half, y + LINE_HEIGHT * (lines.length - 0.5)];
    if (!this.#take([box], style.room ?? 3)) return;
    this.#note(text, x, y);
    if (style.plate) this.#plate(box, style.plate);
    lines.forEach((line, place) => this.#print(line, x, y + place * LINE_HEIGHT, style));
  }

  #onLine(text, points, style) {
    const [line, half] = [new Line(points), style.along ? this.pen.measureText(text).width / 2 : 0];
    const [first, last] = line.within(this.size);
    // From the middle of what can be seen, outwards.
    for (let away = 0; away <= (last - first) / 2 - half; away += STEP) {
      for (const middle of new Set([(first + last) / 2 + away, (first + last) / 2 - away])) {
        if (style.along) this.#along(text, line, middle, half, style);
        else this.#atPoint(text, ...line.at(middle), style);
      }
    }
  }

  #along(text, line, middle, half, style) {
    const [start, end] = [line.at(middle - half), line.at(middle + half)];
    const between = (share) => start.map((value, axis) => value + share * (end[axis] - value));
    const [x, y] = between(0.5);
    if (this.#isRepeat(text, x, y, style)) return;
    const count = Math.ceil(half / 4);
    const boxes = [];
    for (let step = 0; step <= count; step++) {
      const [[left, top], [roadX, roadY]] = [
        between(step / count),
        line.at(middle + half * (2 * step / count - 1)),
      ];
      if (Math.hypot(left - roadX, top - roadY) > MOST_STRAYING) return;
      boxes.push([left - 4, top - 4, left + 4, top + 4]);
    }
    if (!this.#take(boxes, 2)) return;
    this.#note(text, x, y);
    this.pen.save();
    this.pen.translate(x, y);
    this.pen.rotate(Math.atan((end[1] - start[1]) / (end[0] - start[0])));
    this.#print(text, 0, 0, style);
    this.pen.restore();
  }

  #print(text, x, y, { ink, plate }) {
    Object.assign(this.pen, {
      fillStyle: this.colour(ink),
      strokeStyle: this.colour("ground"),
      lineWidth: 2.6,
    });
    if (!plate) this.pen.strokeText(text, x, y + 0.5);
    this.pen.fillText(text, x, y + 0.5);
  }

  #plate([left, top, right, bottom], name) {
    Object.assign(this.pen, {
      fillStyle: this.colour(name),
      strokeStyle: this.colour("detail"),
      lineWidth: 0.7,
    });
    this.pen.beginPath();
    this.pen.roundRect(left, top - 1, right - left, bottom - top + 2, 3);
    this.pen.fill();
    this.pen.stroke();
  }

  #isRepeat(text, x, y, { apart }) {
    return apart && this.#written.get(text)?.some(([left, top]) => Math.hypot(left - x, top - y) < apart);
  }

  #note(text, x, y) {
    this.#written.set(text, [...this.#written.get(text) ?? [], [x, y]]);
  }

  // Whether they were all free, and whole in the view.
  #take(boxes, room) {
    const { x: width, y: height } = this.size;
    if (
      boxes.some(([left, top, right, bottom]) => left < 0 || top < 0 || right >= width || bottom >= height)
    ) return false;
    if (boxes.some((box) => this.#rowsOf(box, room).some((row) => row.includes(1)))) return false;
    for (const box of boxes) for (const row of this.#rowsOf(box, 0)) row.fill(1);
    return true;
  }

  #rowsOf([left, top, right, bottom], room) {
    const [from, to] = [
      Math.max(Math.floor((left - room) / CELL), 0),
      Math.min(Math.ceil((right + room) / CELL), this.columns),
    ];
    const rows = [];
    for (let row = Math.max(Math.floor((top - room) / CELL), 0); row * CELL < bottom + room; row++) {
      rows.push(this.taken.subarray(row * this.columns + from, row * this.columns + to));
    }
    return rows;
  }
}

class Line {
  constructor(points) {
    this.points = points;
    this.along = [0];
    for (let at = 2; at < points.length; at += 2) {
      this.along.push(
        this.along.at(-1) + Math.hypot(points[at] - points[at - 2], points[at + 1] - points[at - 1]),
      );
    }
  }

  at(distance) {
    const { points, along } = this;
    let next = 1;
    while (next < along.length - 1 && along[next] < distance) next++;
    const share = (distance - along[next - 1]) / (along[next] - along[next - 1]);
    return [0, 1].map((axis) => points[2 * next - 2 + axis] * (1 - share) + points[2 * next + axis] * share);
  }

  // How far along it is first and last in the view.
  within({ x: width, y: height }) {
    let [first, last] = [Infinity, -Infinity];
    const [xs, ys] = [0, 1].map((axis) => this.points.filter((_, at) => at % 2 === axis));
    const isAway = Math.max(...xs) < 0 || Math.max(...ys) < 0 || Math.min(...xs) > width ||
      Math.min(...ys) > height;
    for (let distance = 0; !isAway && distance <= this.along.at(-1); distance += STEP / 2) {
      const [x, y] = this.at(distance);
      if (x >= 0 && y >= 0 && x <= width && y <= height) {
        [first, last] = [Math.min(first, distance), distance];
      }
    }
    return [first, last];
  }
}

function wrapped(text) {
  const lines = [];
  for (const word of text.split(" ")) {
    if (lines.length && lines.at(-1).length + word.length < WRAP_AT) lines.push(`${lines.pop()} ${word}`);
    else lines.push(word);
  }
  return lines.length > 3 ? [...lines.slice(0, 2), `${lines[2]}…`] : lines;
}
