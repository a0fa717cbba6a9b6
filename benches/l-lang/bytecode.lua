-- A stack machine whose state is one record. Its program tallies the lengths of the Collatz sequences up to n.
local n = tonumber(arg[1])
local floor = math.floor

local PUSH, LOAD, STORE, FETCH, PUT, DUP = 0, 1, 2, 3, 4, 5
local ADD, MUL, DIV, MOD, LESS = 6, 7, 8, 9, 10
local JUMP, UNLESS, CALL, RETURN, HALT, LABEL = 11, 12, 13, 14, 15, 16

-- Memory holds the start at 0, the current number at 1, the length at 2, and the tallies from 8 on.
local source = {
  {PUSH, 0}, {STORE, 0},
  {LABEL, 0}, {LOAD, 0}, {PUSH, n}, {LESS, 0}, {UNLESS, 1},
  {LOAD, 0}, {PUSH, 1}, {ADD, 0}, {DUP, 0}, {STORE, 0}, {CALL, 2},
  {PUSH, 56}, {MOD, 0}, {PUSH, 8}, {ADD, 0}, {DUP, 0}, {FETCH, 0}, {PUSH, 1}, {ADD, 0}, {PUT, 0}, {JUMP, 0},
  {LABEL, 1}, {HALT, 0},
  {LABEL, 2}, {STORE, 1}, {PUSH, 0}, {STORE, 2},
  {LABEL, 3}, {PUSH, 1}, {LOAD, 1}, {LESS, 0}, {UNLESS, 4},
  {LOAD, 1}, {CALL, 5}, {STORE, 1}, {LOAD, 2}, {PUSH, 1}, {ADD, 0}, {STORE, 2}, {JUMP, 3},
  {LABEL, 4}, {LOAD, 2}, {RETURN, 0},
  {LABEL, 5}, {DUP, 0}, {PUSH, 2}, {MOD, 0}, {UNLESS, 6}, {PUSH, 3}, {MUL, 0}, {PUSH, 1}, {ADD, 0}, {RETURN, 0},
  {LABEL, 6}, {PUSH, 2}, {DIV, 0}, {RETURN, 0},
}

local function assemble()
  local labels, code = {}, {}
  for _, line in ipairs(source) do
    if line[1] == LABEL then labels[line[2]] = #code + 1 else code[#code + 1] = { op = line[1], operand = line[2] } end
  end
  for _, instruction in ipairs(code) do
    if instruction.op >= JUMP and instruction.op <= CALL then instruction.operand = labels[instruction.operand] end
  end
  return code
end

local function push(m, value)
  local height = m.height + 1
  m.stack[height], m.height = value, height
end

local function pop(m)
  local height = m.height
  m.height = height - 1
  return m.stack[height]
end

local function compute(op, a, b)
  if op == ADD then return a + b
  elseif op == MUL then return a * b
  elseif op == DIV then return floor(a / b)
  elseif op == MOD then return a % b
  else return a < b and 1 or 0 end
end

local function execute(m, op, operand)
  if op == PUSH then push(m, operand)
  elseif op == LOAD then push(m, m.memory[operand])
  elseif op == STORE then m.memory[operand] = pop(m)
  elseif op == FETCH then push(m, m.memory[pop(m)])
  elseif op == PUT then
    local value = pop(m)
    m.memory[pop(m)] = value
  elseif op == DUP then push(m, m.stack[m.height])
  elseif op <= LESS then
    local b = pop(m)
    push(m, compute(op, pop(m), b))
  elseif op == JUMP then m.pc = operand
  elseif op == UNLESS then
    if pop(m) == 0 then m.pc = operand end
  elseif op == CALL then
    m.depth = m.depth + 1
    m.returns[m.depth], m.pc = m.pc, operand
  elseif op == RETURN then
    m.pc, m.depth = m.returns[m.depth], m.depth - 1
  end
end

local function run(code, m)
  while true do
    local instruction = code[m.pc]
    if instruction.op == HALT then return end
    m.pc, m.steps = m.pc + 1, m.steps + 1
    execute(m, instruction.op, instruction.operand)
  end
end

local machine = { pc = 1, height = 0, stack = {}, depth = 0, returns = {}, memory = {}, steps = 0 }
for address = 0, 63 do machine.memory[address] = 0 end
run(assemble(), machine)
local h = 0
for address = 0, 63 do h = (h * 31 + machine.memory[address]) % 1000000007 end
print(string.format("%.0f", h))
print(string.format("%.0f", machine.steps))
