-- Parses a JSON text of 200 records n times, and adds up its numbers and the lengths of its strings.
local n = tonumber(arg[1])

local records = {}
for i = 0, 199 do
  records[i + 1] = string.format('{"id":%d,"name":"item%d","at":[%d,{"z":12}]}', i, i * i, i % 7)
end
local text, at = "[" .. table.concat(records, ",") .. "]", 1
local QUOTE, COMMA, BRACE, BRACKET = string.byte('",{[', 1, 4)

local function quoted()
  local from = at + 1
  repeat at = at + 1 until text:byte(at) == QUOTE
  at = at + 1
  return text:sub(from, at - 2)
end

local function value()
  local c = text:byte(at)
  if c == QUOTE then return quoted() end
  if c == BRACE or c == BRACKET then
    local items = {}
    repeat
      at = at + 1
      local key = #items + 1
      if c == BRACE then
        key = quoted()
        at = at + 1
      end
      items[key] = value()
    until text:byte(at) ~= COMMA
    at = at + 1
    return items
  end
  local x = 0
  while c >= 48 and c <= 57 do
    x, at = x * 10 + c - 48, at + 1
    c = text:byte(at)
  end
  return x
end

local total = 0
for _ = 1, n do
  at = 1
  for _, r in ipairs(value()) do total = total + r.id + #r.name + r.at[1] + r.at[2].z end
end
print(string.format("%.0f", total))
