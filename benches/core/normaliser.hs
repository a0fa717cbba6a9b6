-- Normalises size sums on Church numerals in two ways, by substitution and by evaluation, and compares the results.
module Main (main) where

size :: Int
size = 45

-- Variables are de Bruijn indexes.
data Term = Var Int | Lam Term | App Term Term
data Value = Function (Value -> Value) | Free Int | Stuck Value Value

shift :: Int -> Int -> Term -> Term
shift by from t@(Var i) = if i >= from then Var (i + by) else t
shift by from (Lam body) = Lam (shift by (from + 1) body)
shift by from (App f x) = App (shift by from f) (shift by from x)

substitute :: Int -> Term -> Term -> Term
substitute depth v t@(Var i)
  | i == depth = shift depth 0 v
  | i > depth = Var (i - 1)
  | otherwise = t
substitute depth v (Lam body) = Lam (substitute (depth + 1) v body)
substitute depth v (App f x) = App (substitute depth v f) (substitute depth v x)

weak, normal :: Term -> Term
weak (App f x) = case weak f of
  Lam body -> weak (substitute 0 x body)
  g -> App g x
weak t = t
normal t = case weak t of
  Var i -> Var i
  Lam body -> Lam (normal body)
  App f x -> App (normal f) (normal x)

apply :: Value -> Value -> Value
apply (Function g) x = g x
apply f x = Stuck f x

evaluate :: [Value] -> Term -> Value
evaluate env (Var i) = env !! i
evaluate env (Lam body) = Function (\v -> evaluate (v : env) body)
evaluate env (App f x) = apply (evaluate env f) (evaluate env x)

quote :: Int -> Value -> Term
quote depth (Function g) = Lam (quote (depth + 1) (g (Free depth)))
quote depth (Free level) = Var (depth - level - 1)
quote depth (Stuck f x) = App (quote depth f) (quote depth x)

digest :: Term -> Int
digest (Var i) = i + 1
digest (Lam body) = (3 * digest body + 1) `mod` 1000003
digest (App f x) = (5 * digest f + 7 * digest x) `mod` 1000003

app2 :: Term -> Term -> Term -> Term
app2 f a = App (App f a)

numeral :: Int -> Term
numeral n = Lam (Lam (go n))
  where go k = if k == 0 then Var 0 else App (Var 1) (go (k - 1))

plus, times, before, minus :: Term
plus = Lam (Lam (Lam (Lam (app2 (Var 3) (Var 1) (app2 (Var 2) (Var 1) (Var 0))))))
times = Lam (Lam (Lam (App (Var 2) (App (Var 1) (Var 0)))))
before = Lam (Lam (Lam (App (app2 (Var 2) (Lam (Lam (App (Var 0) (App (Var 1) (Var 3))))) (Lam (Var 1))) (Lam (Var 0)))))
minus = Lam (Lam (app2 (Var 0) before (Var 1)))

problem :: Int -> Term
problem k = app2 minus
  (app2 plus (app2 times (numeral (3 + k `mod` 5)) (numeral (4 + k `mod` 7))) (App (numeral 3) (numeral (2 + k `mod` 2))))
  (numeral (2 + k `mod` 11))

check :: Int -> Int
check k = if a == b then a else error "the normal forms differ"
  where
    a = digest (normal (problem k))
    b = digest (quote 0 (evaluate [] (problem k)))

main :: IO ()
main = print (foldl (\h v -> (h * 31 + v) `mod` 1000000007) 0 (map check [1 .. size]))
