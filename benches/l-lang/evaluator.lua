-- Walks the syntax tree of a small language with local names and functions. Its program counts coprime pairs up to n.
local n = tonumber(arg[1])

local NUMBER, NAME, BINARY, IF, LET, CALL, SUM = 0, 1, 2, 3, 4, 5, 6
local PLUS, MINUS, TIMES, REST, LESS, EQUAL = 0, 1, 2, 3, 4, 5

local function number(value) return { kind = NUMBER, value = value } end
local function name(id) return { kind = NAME, id = id } end
local function binary(op, left, right) return { kind = BINARY, op = op, left = left, right = right } end
local function choose(test, yes, no) return { kind = IF, test = test, yes = yes, no = no } end
local function bind(id, value, body) return { kind = LET, id = id, value = value, body = body } end
local function call(id, first, second) return { kind = CALL, id = id, first = first, second = second } end
local function sum(id, last, body) return { kind = SUM, id = id, last = last, body = body } end

local A, B, I, J, COUNT, LIMIT, MODULUS = 0, 1, 2, 3, 4, 5, 6
local GCD, POWER = 1, 2

-- Every function has the parameters A and B, and sees the global names too.
local functions = {
  choose(binary(EQUAL, name(B), number(0)), name(A), call(GCD, name(B), binary(REST, name(A), name(B)))),
  choose(binary(LESS, name(B), number(1)), number(1),
    bind(J, call(POWER, name(A), binary(MINUS, name(B), number(1))),
      binary(REST, binary(TIMES, name(J), name(A)), name(MODULUS)))),
}

local program = sum(I, name(LIMIT),
  bind(COUNT, sum(J, name(I), binary(EQUAL, call(GCD, name(I), name(J)), number(1))),
    binary(PLUS, name(COUNT), call(POWER, name(COUNT), number(20)))))

-- An environment is a chain of { name, value, outer }, the innermost first.
local globals = { LIMIT, n, { MODULUS, 1009, false } }

local function lookup(env, id)
  while env[1] ~= id do env = env[3] end
  return env[2]
end

local function operate(op, a, b)
  if op == PLUS then return a + b
  elseif op == MINUS then return a - b
  elseif op == TIMES then return a * b
  elseif op == REST then return a % b
  elseif op == LESS then return a < b and 1 or 0
  else return a == b and 1 or 0 end
end

local function evaluate(tree, env)
  local kind = tree.kind
  if kind == NUMBER then return tree.value
  elseif kind == NAME then return lookup(env, tree.id)
  elseif kind == BINARY then return operate(tree.op, evaluate(tree.left, env), evaluate(tree.right, env))
  elseif kind == IF then return evaluate(evaluate(tree.test, env) ~= 0 and tree.yes or tree.no, env)
  elseif kind == LET then return evaluate(tree.body, { tree.id, evaluate(tree.value, env), env })
  elseif kind == CALL then
    return evaluate(functions[tree.id], { A, evaluate(tree.first, env), { B, evaluate(tree.second, env), globals } })
  else
    local total = 0
    for i = 1, evaluate(tree.last, env) do total = total + evaluate(tree.body, { tree.id, i, env }) end
    return total
  end
end

print(string.format("%.0f", evaluate(program, globals)))
