// Walks the syntax tree of a small language with local names and functions. Its program counts coprime pairs up to n.
const n = Number(process.argv[2]);

const NUMBER = 0, NAME = 1, BINARY = 2, IF = 3, LET = 4, CALL = 5, SUM = 6;
const PLUS = 0, MINUS = 1, TIMES = 2, REST = 3, LESS = 4, EQUAL = 5;

// All nodes have the same fields, which keeps their reads quick.
const node = (kind, id, first = null, second = null, third = null) => ({ kind, id, first, second, third });
const number = (value) => node(NUMBER, value);
const name = (id) => node(NAME, id);
const binary = (op, left, right) => node(BINARY, op, left, right);
const choose = (test, yes, no) => node(IF, 0, test, yes, no);
const bind = (id, value, body) => node(LET, id, value, body);
const call = (id, first, second) => node(CALL, id, first, second);
const sum = (id, last, body) => node(SUM, id, last, body);

const A = 0, B = 1, I = 2, J = 3, COUNT = 4, LIMIT = 5, MODULUS = 6;
const GCD = 0, POWER = 1;

// Every function has the parameters A and B, and sees the global names too.
const functions = [
  choose(binary(EQUAL, name(B), number(0)), name(A), call(GCD, name(B), binary(REST, name(A), name(B)))),
  choose(binary(LESS, name(B), number(1)), number(1),
    bind(J, call(POWER, name(A), binary(MINUS, name(B), number(1))),
      binary(REST, binary(TIMES, name(J), name(A)), name(MODULUS)))),
];

const program = sum(I, name(LIMIT),
  bind(COUNT, sum(J, name(I), binary(EQUAL, call(GCD, name(I), name(J)), number(1))),
    binary(PLUS, name(COUNT), call(POWER, name(COUNT), number(20)))));

// An environment is a chain of bindings, the innermost first.
const extend = (id, value, outer) => ({ id, value, outer });
const globals = extend(LIMIT, n, extend(MODULUS, 1009, null));

function lookup(env, id) {
  while (env.id !== id) env = env.outer;
  return env.value;
}

function operate(op, a, b) {
  switch (op) {
    case PLUS: return a + b;
    case MINUS: return a - b;
    case TIMES: return a * b;
    case REST: return a % b;
    case LESS: return a < b ? 1 : 0;
    case EQUAL: return a === b ? 1 : 0;
  }
}

function evaluate(tree, env) {
  switch (tree.kind) {
    case NUMBER: return tree.id;
    case NAME: return lookup(env, tree.id);
    case BINARY: return operate(tree.id, evaluate(tree.first, env), evaluate(tree.second, env));
    case IF: return evaluate(evaluate(tree.first, env) !== 0 ? tree.second : tree.third, env);
    case LET: return evaluate(tree.second, extend(tree.id, evaluate(tree.first, env), env));
    case CALL: {
      const a = evaluate(tree.first, env), b = evaluate(tree.second, env);
      return evaluate(functions[tree.id], extend(A, a, extend(B, b, globals)));
    }
    case SUM: {
      const last = evaluate(tree.first, env);
      let total = 0;
      for (let i = 1; i <= last; i++) total += evaluate(tree.second, extend(tree.id, i, env));
      return total;
    }
  }
}

console.log(String(evaluate(program, globals)));
