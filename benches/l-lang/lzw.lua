-- Compresses n texts of 50,000 letters by the method of Lempel, Ziv and Welch, packs the codes in bytes, and unpacks them.
local n = tonumber(arg[1])
local letters, most_codes = 16, 4096
local floor, min = math.floor, math.min

local function next_seed(seed) return seed * 16807 % 2147483647 end

local words = {}
for k = 0, 199 do
  local word = {}
  for i = 0, 1 + k % 7 do word[i + 1] = 1 + (k * 7 + i * i * (k % 5 + 1) + floor(k / 15) * i) % 15 end
  word[#word + 1] = 0
  words[k] = word
end

local function append(text, length, phrase)
  for i = 1, #phrase do text[length + i] = phrase[i] end
  return length + #phrase
end

local function write(seed)
  local text, length = {}, 0
  while length < 50000 do
    length = append(text, length, words[min(seed % 200, floor(seed / 200) % 200)])
    seed = next_seed(seed)
  end
  return text
end

-- The dictionary is a trie: for each code, the code of its phrase with each letter after it.
local function compress(text)
  local trie, count, codes, written, phrase = {}, letters, {}, 0, text[1]
  for code = 0, letters - 1 do trie[code] = {} end
  for i = 2, #text do
    local letter = text[i]
    local longer = trie[phrase][letter]
    if longer then phrase = longer
    else
      if count < most_codes then
        trie[phrase][letter], trie[count] = count, {}
        count = count + 1
      end
      written = written + 1
      codes[written], phrase = phrase, letter
    end
  end
  codes[written + 1] = phrase
  return codes
end

-- Two codes of twelve bits make three bytes.
local function pack(codes)
  local bytes, at = {}, 0
  for i = 1, #codes, 2 do
    local a, b = codes[i], codes[i + 1]
    bytes[at + 1] = floor(a / 16)
    bytes[at + 2] = a % 16 * 16 + (b and floor(b / 256) or 0)
    if b then bytes[at + 3] = b % 256 end
    at = at + 3
  end
  return bytes
end

local function unpack_codes(bytes)
  local codes = {}
  for k = 0, floor(#bytes * 2 / 3) - 1 do
    local at = floor(k * 3 / 2) + 1
    codes[k + 1] = k % 2 == 1 and bytes[at] % 16 * 256 + bytes[at + 1] or bytes[at] * 16 + floor(bytes[at + 1] / 16)
  end
  return codes
end

local function extended(phrase, letter)
  local copy = {}
  copy[append(copy, 0, phrase) + 1] = letter
  return copy
end

local function expand(codes)
  local phrases, count, before, text, length = {}, letters, { codes[1] }, { codes[1] }, 1
  for letter = 0, letters - 1 do phrases[letter] = { letter } end
  for i = 2, #codes do
    local phrase = phrases[codes[i]] or extended(before, before[1])
    if count < most_codes then phrases[count], count = extended(before, phrase[1]), count + 1 end
    length, before = append(text, length, phrase), phrase
  end
  return text
end

local function equal(a, b)
  for i = 1, #a do
    if a[i] ~= b[i] then return false end
  end
  return #a == #b
end

local digest, intact = 0, 0
for k = 1, n do
  local text = write(next_seed(k))
  local bytes = pack(compress(text))
  for i = 1, #bytes do digest = (digest * 31 + bytes[i]) % 1000000007 end
  if equal(expand(unpack_codes(bytes)), text) then intact = intact + 1 end
end
print(string.format("%.0f", digest))
print(string.format("%.0f", intact))
