-- n updates, lookups and removals of pseudo-random keys in a hash table with linear probing, which grows as it fills.
local n = tonumber(arg[1])
local EMPTY = -1

local function clear(t, capacity)
  local keys, values = {}, {}
  for slot = 0, capacity - 1 do keys[slot], values[slot] = EMPTY, 0 end
  t.keys, t.values, t.capacity, t.count = keys, values, capacity, 0
  return t
end

local function home(key, capacity) return key * 7919 % 1000003 % capacity end

-- The slot that holds the key, or the empty one where it would go.
local function slot_of(t, key)
  local keys, i = t.keys, home(key, t.capacity)
  while keys[i] ~= key and keys[i] ~= EMPTY do i = (i + 1) % t.capacity end
  return i
end

local function lookup(t, key, default)
  local slot = slot_of(t, key)
  return t.keys[slot] == EMPTY and default or t.values[slot]
end

local function store(t, key, value)
  local keys, values, capacity, slot = t.keys, t.values, t.capacity, slot_of(t, key)
  if keys[slot] == EMPTY then t.count = t.count + 1 end
  keys[slot], values[slot] = key, value
  if 2 * t.count > capacity then
    clear(t, 2 * capacity)
    for i = 0, capacity - 1 do
      if keys[i] ~= EMPTY then store(t, keys[i], values[i]) end
    end
  end
end

-- Moves later keys back into the gap, unless that would put one before its home.
local function delete(t, key)
  local keys, values, capacity, gap = t.keys, t.values, t.capacity, slot_of(t, key)
  if keys[gap] == EMPTY then return end
  local i = (gap + 1) % capacity
  while keys[i] ~= EMPTY do
    if (i - home(keys[i], capacity)) % capacity >= (i - gap) % capacity then
      keys[gap], values[gap] = keys[i], values[i]
      gap = i
    end
    i = (i + 1) % capacity
  end
  keys[gap], t.count = EMPTY, t.count - 1
end

local t, seed, found = clear({}, 8), 42, 0
for i = 0, n - 1 do
  seed = seed * 16807 % 2147483647
  local key = seed % 100000
  if i % 8 < 4 then store(t, key, lookup(t, key, 0) + 1)
  elseif i % 8 == 4 then delete(t, key)
  else found = found + lookup(t, key, 0) end
end

local h = t.count
for slot = 0, t.capacity - 1 do
  if t.keys[slot] ~= EMPTY then h = (h * 31 + t.keys[slot] + t.values[slot]) % 1000000007 end
end
print(string.format("%.0f", h))
print(string.format("%.0f", found))
