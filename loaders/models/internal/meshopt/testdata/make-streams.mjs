// Writes streams.json: made-up data as meshoptimizer 1.3.0 encodes it, and as it decodes that again.
//
//	npm install meshoptimizer@1.3.0 && node make-streams.mjs > streams.json
import { MeshoptDecoder as decoder, MeshoptEncoder as encoder } from 'meshoptimizer';

await Promise.all([decoder.ready, encoder.ready]);

let state = 1;
const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
const list = (n, f) => Array.from({ length: n }, (_, i) => f(i));
const bytes = (array) => new Uint8Array(array.buffer);
const base64 = (data) => Buffer.from(data).toString('base64');
const streams = [];

function add(name, encoded, count, stride, mode, filter) {
	const decoded = new Uint8Array(count * stride);
	decoder.decodeGltfBuffer(decoded, count, stride, encoded, mode, filter);
	streams.push(JSON.stringify({ name, count, stride, mode, filter, encoded: base64(encoded), decoded: base64(decoded) }));
}

// Each channel suits another kind of delta: bytes, halves, rotated bits, none and noise.
const channels = [
	(i) => ((i >> 2) & 255) | ((random() < 0.1 ? 1 : 0) << 8) | ((random() * 3) << 16) | ((random() * 9) << 24),
	(i) => (((i * 100 + random() * 9) & 65535) << 16) | ((256 + random() * 20 - 10) & 65535),
	() => ((random() * 256) << 5) | 0x3f800015,
	() => 7,
	() => random() * 2 ** 32,
];
for (const version of [0, 1]) {
	for (const [count, width] of [[1, 1], [290, 5], [35, 64]]) {
		const data = new Uint32Array(list(count * width, (i) => (i % width < 5 ? channels[i % width](Math.floor(i / width)) : i % width)));
		add(`version ${version}, ${count} of ${4 * width}`, encoder.encodeVertexBufferLevel(bytes(data), count, 4 * width, 3, version), count, 4 * width, 'ATTRIBUTES');
	}
}

const grid = list(49, (i) => i + Math.floor(i / 7)).flatMap((v) => [v, v + 1, v + 8, v + 8, v + 1, v + 9]);
const ordered = new Uint32Array(grid);
encoder.reorderMesh(ordered, true, false);
const mixed = [...ordered, 0, 1, 2, 2, 1, 3, 4, 5, 6, 4, 7, 1, ...grid, ...grid.toReversed(), ...list(60, () => Math.floor(random() * 20)), 60000, 9, 300];
for (const [stride, Type] of [[2, Uint16Array], [4, Uint32Array]]) {
	const data = new Type([...mixed, 5, 6, stride === 4 ? 2 ** 29 : 7]);
	for (const mode of ['TRIANGLES', 'INDICES']) {
		add(`${mode} of ${stride}`, encoder.encodeGltfBuffer(bytes(data), data.length, stride, mode), data.length, stride, mode);
	}
}

const count = 40;
const units = (n) => list(count, () => list(n, () => random() - 0.5)).flatMap((v) => [...v.map((x) => x / Math.hypot(...v)), -1].slice(0, 4));
for (const [filter, encode, stride, bits, values] of [
	['OCTAHEDRAL', 'Oct', 4, 8, units(3)],
	['OCTAHEDRAL', 'Oct', 8, 11, units(3)],
	['QUATERNION', 'Quat', 8, 12, units(4)],
	['EXPONENTIAL', 'Exp', 12, 15, list(3 * count, (i) => (random() - 0.5) * 10 ** ((i % 13) - 6))],
	['COLOR', 'Color', 4, 6, list(4 * count, random)],
	['COLOR', 'Color', 8, 16, list(4 * count, random)],
]) {
	const filtered = encoder['encodeFilter' + encode](new Float32Array(values), count, stride, bits);
	add(`${filter} of ${stride}`, encoder.encodeGltfBuffer(filtered, count, stride, 'ATTRIBUTES'), count, stride, 'ATTRIBUTES', filter);
}

console.log(`[\n${streams.join(',\n')}\n]`);
