-- The greatest flow through n layered networks of 600 junctions, by Dinic's method.
local n = tonumber(arg[1])
local layers, width = 20, 30
local source = layers * width
local sink = source + 1
local floor, min = math.floor, math.min

local function next_seed(seed) return seed * 16807 % 2147483647 end

local function filled(value)
  local all = {}
  for at = 0, sink do all[at] = value end
  return all
end

-- Each junction has a list of pipes. `back` is the index of the opposite pipe at the other end.
local function connect(network, from, to, room)
  local here, there = network[from], network[to]
  here[#here + 1] = { to = to, room = room, back = #there + 1 }
  there[#there + 1] = { to = from, room = 0, back = #here }
end

local function build(seed)
  local network = {}
  for at = 0, sink do network[at] = {} end
  for k = 0, 4 * (layers - 1) * width - 1 do
    local from = floor(k / 4)
    connect(network, from, (floor(from / width) + 1) * width + seed % width, 1 + floor(seed / 100) % 50)
    seed = next_seed(seed)
  end
  for i = 0, width - 1 do
    connect(network, source, i, 1000)
    connect(network, source - 1 - i, sink, 1000)
  end
  return network
end

-- How many pipes with room lie between the source and each junction, or -1.
local function levels_of(network)
  local levels, queue, head, last = filled(-1), { source }, 1, 1
  levels[source] = 0
  while head <= last do
    local at = queue[head]
    local pipes = network[at]
    for i = 1, #pipes do
      local to = pipes[i].to
      if pipes[i].room > 0 and levels[to] < 0 then
        last = last + 1
        levels[to], queue[last] = levels[at] + 1, to
      end
    end
    head = head + 1
  end
  return levels
end

-- Sends what it can along one path. `tried` counts the pipes of each junction that lead nowhere.
local function send(network, tried, levels, at, most)
  if at == sink then return most end
  local pipes = network[at]
  for i = tried[at] + 1, #pipes do
    local pipe = pipes[i]
    if pipe.room > 0 and levels[pipe.to] == levels[at] + 1 then
      local sent = send(network, tried, levels, pipe.to, min(most, pipe.room))
      if sent > 0 then
        local opposite = network[pipe.to][pipe.back]
        pipe.room, opposite.room = pipe.room - sent, opposite.room + sent
        return sent
      end
    end
    tried[at] = i
  end
  return 0
end

local total = 0
for k = 1, n do
  local network = build(next_seed(k))
  local levels = levels_of(network)
  while levels[sink] >= 0 do
    local tried = filled(0)
    repeat
      local sent = send(network, tried, levels, source, 1000000)
      total = total + sent
    until sent == 0
    levels = levels_of(network)
  end
end
print(string.format("%.0f", total))
