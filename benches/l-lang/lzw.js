// Compresses n texts of 50,000 letters by the method of Lempel, Ziv and Welch, packs the codes in bytes, and unpacks them.
const n = Number(process.argv[2]);
const letters = 16, mostCodes = 4096;

const next = (seed) => seed * 16807 % 2147483647;

const words = Array.from({ length: 200 }, (_, k) => {
  const letter = (_, i) => 1 + (k * 7 + i * i * (k % 5 + 1) + Math.floor(k / 15) * i) % 15;
  return [...Array.from({ length: 2 + k % 7 }, letter), 0];
});

function append(text, phrase) {
  for (let i = 0; i < phrase.length; i++) text.push(phrase[i]);
}

function write(seed) {
  const text = [];
  for (; text.length < 50000; seed = next(seed)) append(text, words[Math.min(seed % 200, Math.floor(seed / 200) % 200)]);
  return text;
}

// The dictionary is a trie: for each code, the code of its phrase with each letter after it, or -1.
function compress(text) {
  const leaf = () => new Array(letters).fill(-1);
  const trie = Array.from({ length: letters }, leaf), codes = [];
  let phrase = text[0];
  for (let i = 1; i < text.length; i++) {
    const letter = text[i], longer = trie[phrase][letter];
    if (longer >= 0) {
      phrase = longer;
      continue;
    }
    if (trie.length < mostCodes) {
      trie[phrase][letter] = trie.length;
      trie.push(leaf());
    }
    codes.push(phrase);
    phrase = letter;
  }
  codes.push(phrase);
  return codes;
}

// Two codes of twelve bits make three bytes.
function pack(codes) {
  const bytes = [];
  for (let i = 0; i < codes.length; i += 2) {
    if (i + 1 === codes.length) bytes.push(codes[i] >> 4, (codes[i] & 15) << 4);
    else bytes.push(codes[i] >> 4, (codes[i] & 15) << 4 | codes[i + 1] >> 8, codes[i + 1] & 255);
  }
  return bytes;
}

function unpack(bytes) {
  const codes = [], count = Math.floor(bytes.length * 2 / 3);
  for (let k = 0; k < count; k++) {
    const at = k * 3 >> 1;
    codes.push(k & 1 ? (bytes[at] & 15) << 8 | bytes[at + 1] : bytes[at] << 4 | bytes[at + 1] >> 4);
  }
  return codes;
}

function expand(codes) {
  const phrases = Array.from({ length: letters }, (_, letter) => [letter]), text = [codes[0]];
  let before = [codes[0]];
  for (let i = 1; i < codes.length; i++) {
    const phrase = codes[i] < phrases.length ? phrases[codes[i]] : [...before, before[0]];
    if (phrases.length < mostCodes) phrases.push([...before, phrase[0]]);
    append(text, phrase);
    before = phrase;
  }
  return text;
}

let digest = 0, intact = 0;
for (let k = 0; k < n; k++) {
  const text = write(next(k + 1)), bytes = pack(compress(text)), back = expand(unpack(bytes));
  digest = bytes.reduce((h, byte) => (h * 31 + byte) % 1000000007, digest);
  if (back.length === text.length && back.every((letter, i) => letter === text[i])) intact++;
}
console.log(String(digest));
console.log(String(intact));
