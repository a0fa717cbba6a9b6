-- A formula made of closures is run n times, and a list made of closures is summed: closures as data.
local n = tonumber(arg[1])

local function constant(k) return function() return k end end
local function variable(x) return x end
local function sum(f, g) return function(x) return f(x) + g(x) end end
local function product(f, g) return function(x) return f(x) * g(x) % 1009 end end

local function formula(depth, seed)
  if depth == 0 then return seed % 2 ~= 0 and variable or constant(seed % 17) end
  if seed % 3 == 0 then return product(formula(depth - 1, seed * 2 + 1), formula(depth - 1, seed + 4)) end
  return sum(formula(depth - 1, seed * 3 + 2), formula(depth - 1, seed + 1))
end

local function pair(a, b) return function(visit) return visit(a, b) end end
local function first(a) return a end
local function rest(_, b) return b end

local f, acc = formula(7, 1), 0
for i = 0, n - 1 do
  local cells = 0
  for k = 100, 1, -1 do cells = pair(k, cells) end
  acc = acc + f(i)
  for _ = 1, 100 do acc, cells = acc + cells(first), cells(rest) end
  acc = acc % 1000003
end
print(string.format("%.0f", acc))
