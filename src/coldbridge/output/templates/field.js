// The temperature fields that output/viewer.py packs. Lengths are in mm from the model's lower left corner.

// Undo the compression of `_pack` in output/viewer.py.
async function unpack({ columns, bytes }) {
  const deflated = Uint8Array.from(atob(bytes), (character) => character.charCodeAt(0));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const planes = new Uint8Array(await new Response(stream).arrayBuffer());
  const count = planes.length / 4, values = new Int32Array(count);
  for (let index = 0; index < count; index++) {
    let unsigned = 0;
    for (let plane = 0; plane < 4; plane++) unsigned |= planes[plane * count + index] << (8 * plane);
    values[index] = ((unsigned >>> 1) ^ -(unsigned & 1)) + (index < columns ? 0 : values[index - columns]);
  }
  return values;
}

// One mesh of triangles, with one or more fields on it.
class Run {
  static async from(packed, data) {
    const run = Object.assign(new Run(), packed, { data, unknowns: packed.fields.columns });
    for (const key of ["parts", "corners", "nodes", "fields"]) run[key] = await unpack(packed[key]);
    run.corners = Float64Array.from(run.corners, (steps) => steps * data.lengthStep);
    run.outlines = run.findOutlines();
    return run;
  }

  // Find the edges that do not have the same part on both sides.
  findOutlines() {
    const edges = new Map();
    this.parts.forEach((part, cell) => {
      const corner = (index) => this.corners.subarray(6 * cell + 2 * index, 6 * cell + 2 * index + 2);
      for (let side = 0; side < 3; side++) {
        const ends = [corner(side), corner((side + 1) % 3)], key = ends.map(String).sort().join();
        if (edges.get(key)?.part === part) edges.delete(key);
        else edges.set(key, { part, ends });
      }
    });
    return Array.from(edges.values(), (edge) => edge.ends);
  }

  // Turn a frame's values at the nodes into a polynomial for each cell.
  select(frame) {
    const { interpolation, nodes, data } = this, terms = interpolation.length;
    const field = this.fields.subarray(frame * this.unknowns);
    this.coefficients = new Float64Array(nodes.length);
    for (let start = 0; start < nodes.length; start += terms) {
      for (let node = 0; node < terms; node++) {
        const value = data.range[0] + data.temperatureStep * field[nodes[start + node]];
        for (let term = 0; term < terms; term++) this.coefficients[start + term] += interpolation[term][node] * value;
      }
    }
  }

  // Evaluate the temperature at u and v, which run along the cell's two edges from its first corner.
  temperature(cell, u, v) {
    let sum = 0, index = cell * this.interpolation.length;
    for (let degree = 0, power = 1; degree <= this.order; degree++, power *= u) {
      for (let rest = 0, term = power; rest <= this.order - degree; rest++, term *= v) {
        sum += this.coefficients[index++] * term;
      }
    }
    return sum;
  }

  // Call visit(column, row, cell, u, v) for each point of a lattice that lies in the solid. Rows run downward.
  scan({ left, top, step, columns, rows }, visit) {
    const corners = this.corners, slack = 1e-6;
    for (let cell = 0; cell < this.parts.length; cell++) {
      const [x0, y0, x1, y1, x2, y2] = corners.subarray(6 * cell, 6 * cell + 6);
      const area = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
      const firstColumn = Math.max(0, Math.floor((Math.min(x0, x1, x2) - left) / step));
      const lastColumn = Math.min(columns - 1, Math.ceil((Math.max(x0, x1, x2) - left) / step));
      const firstRow = Math.max(0, Math.floor((top - Math.max(y0, y1, y2)) / step));
      const lastRow = Math.min(rows - 1, Math.ceil((top - Math.min(y0, y1, y2)) / step));
      for (let row = firstRow; row <= lastRow; row++) {
        for (let column = firstColumn; column <= lastColumn; column++) {
          const x = left + column * step - x0, y = top - row * step - y0;
          const u = (x * (y2 - y0) - y * (x2 - x0)) / area, v = (y * (x1 - x0) - x * (y1 - y0)) / area;
          if (u >= -slack && v >= -slack && u + v <= 1 + slack) visit(column, row, cell, u, v);
        }
      }
    }
  }

  // Return the material and the temperature at a point, or null outside the solid.
  at(x, y) {
    let reading = null;
    this.scan({ left: x, top: y, step: 1, columns: 1, rows: 1 }, (column, row, cell, u, v) => {
      reading = { material: this.names[this.parts[cell]], temperature: this.temperature(cell, u, v) };
    });
    return reading;
  }
}

