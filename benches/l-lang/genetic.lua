-- Breeds tours of 60 towns for n generations: tournaments, ordered crossover and reversals.
local n = tonumber(arg[1])
local towns, crowd = 60, 100
local min, max = math.min, math.max

local seed = 42
local function random(limit)
  seed = seed * 16807 % 2147483647
  return seed % limit + 1
end

local distances = {}
for a = 0, towns - 1 do
  local row = {}
  for b = 0, towns - 1 do
    local dx, dy = a * a * 37 % 211 - b * b * 37 % 211, a * 89 % 199 - b * 89 % 199
    row[b + 1] = math.sqrt(dx * dx + dy * dy)
  end
  distances[a + 1] = row
end

local function rated(tour)
  local length, from = 0, tour[towns]
  for i = 1, towns do
    local to = tour[i]
    length, from = length + distances[from][to], to
  end
  return { length = length, tour = tour }
end

local function shorter(a, b) return b.length < a.length and b or a end

local function tournament(people) return shorter(people[random(crowd)], people[random(crowd)]).tour end

local function stretch()
  local a, b = random(towns), random(towns)
  return min(a, b), max(a, b)
end

-- A stretch of the mother's tour, then the other towns in the father's order.
local seen = {}
local function cross(mother, father, from, to)
  local child, count = {}, 0
  for town = 1, towns do seen[town] = false end
  for i = from, to do
    count = count + 1
    child[count], seen[mother[i]] = mother[i], true
  end
  for i = 1, towns do
    if not seen[father[i]] then
      count = count + 1
      child[count] = father[i]
    end
  end
  return child
end

local function fittest(people)
  local best = people[1]
  for i = 2, crowd do best = shorter(best, people[i]) end
  return best
end

local function breed(people)
  local children = { fittest(people) }
  for k = 2, crowd do
    local child = cross(tournament(people), tournament(people), stretch())
    local from, to = stretch()
    while seed % 4 == 0 and from < to do
      child[from], child[to] = child[to], child[from]
      from, to = from + 1, to - 1
    end
    children[k] = rated(child)
  end
  return children
end

local people = {}
for k = 1, crowd do
  local tour = {}
  for i = 1, towns do tour[i] = i end
  for i = towns, 2, -1 do
    local j = random(i)
    tour[i], tour[j] = tour[j], tour[i]
  end
  people[k] = rated(tour)
end
for _ = 1, n do people = breed(people) end
local total = 0
for _, person in ipairs(people) do total = total + person.length end
print(string.format("%.0f", math.floor(1000 * fittest(people).length)))
print(string.format("%.0f", math.floor(total)))
