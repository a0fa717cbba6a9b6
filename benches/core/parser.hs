-- Prints size pseudo-random expressions, parses each with backtracking combinators, and evaluates the trees.
module Main (main) where

import Prelude hiding (fmap, pure)

size :: Int
size = 4500

data Expr = Number Int | Negate Expr | Binary Int Expr Expr | Variable Int
data Result a = Failure | Success a [Int]
type Parser a = [Int] -> Result a

next :: Int -> Int
next seed = seed * 16807 `mod` 2147483647

-- Characters are their ASCII codes. Each printer puts its text before the rest.
digits :: Int -> [Int] -> [Int]
digits n rest = if n < 10 then 48 + n : rest else digits (n `div` 10) (48 + n `mod` 10 : rest)

text :: Int -> Int -> [Int] -> [Int]
text depth seed rest
  | depth == 0 = if pick < 3 then 97 + left `mod` 26 : rest else digits (left `mod` 5000) rest
  | pick == 0 = 45 : text (depth - 1) left rest
  | pick < 4 = 40 : text (depth - 1) left (41 : rest)
  | otherwise = text (depth - 1) left (32 : operator (pick `mod` 3) : 32 : text (depth - 1) right rest)
  where
    pick = seed `mod` 10
    left = next seed
    right = next (seed `div` 3 + 11)
    operator k = if k == 0 then 43 else if k == 1 then 45 else 42

pure :: a -> Parser a
pure = Success

bind :: Parser a -> (a -> Parser b) -> Parser b
bind p f input = case p input of Failure -> Failure; Success x rest -> f x rest

orElse :: Parser a -> Parser a -> Parser a
orElse p q input = case p input of Failure -> q input; success -> success

satisfy :: (Int -> Bool) -> Parser Int
satisfy ok (c : rest) | ok c = Success c rest
satisfy _ _ = Failure

fmap :: (a -> b) -> Parser a -> Parser b
fmap f p = bind p (pure . f)

before :: Parser a -> Parser b -> Parser a
before p q = bind p (\x -> bind q (\_ -> pure x))

after :: Parser a -> Parser b -> Parser b
after p q = bind p (const q)

many, some :: Parser a -> Parser [a]
many p = orElse (some p) (pure [])
some p = bind p (\x -> fmap (x :) (many p))

token :: Parser a -> Parser a
token p = before p (many (satisfy (== 32)))

symbol :: Int -> Parser Int
symbol code = token (satisfy (== code))

chain :: Parser a -> Parser (a -> a -> a) -> Parser a
chain p op = bind p more
  where more x = orElse (bind op (\f -> bind p (more . f x))) (pure x)

number, letter :: Parser Int
number = token (fmap (foldl (\n c -> n * 10 + c - 48) 0) (some (satisfy (\c -> c >= 48 && c <= 57))))
letter = token (satisfy (\c -> c >= 97 && c <= 122))

factor, term, expression :: Parser Expr
factor = fmap Number number `orElse` (fmap Variable letter `orElse`
  (after (symbol 45) (fmap Negate factor) `orElse` after (symbol 40) (before expression (symbol 41))))
term = chain factor (fmap Binary (symbol 42))
expression = chain term (fmap Binary (orElse (symbol 43) (symbol 45)))

evaluate :: Expr -> Int
evaluate (Number n) = n
evaluate (Negate a) = negate (evaluate a) `mod` 1000003
evaluate (Binary op a b) = (if op == 43 then x + y else if op == 45 then x - y else x * y) `mod` 1000003
  where (x, y) = (evaluate a, evaluate b)
evaluate (Variable name) = name - 96

value :: Int -> Int
value k = case expression (text 12 (next (k * 7717)) []) of
  Success tree [] -> evaluate tree
  _ -> error "no parse"

main :: IO ()
main = print (foldl (\h v -> (h * 31 + v) `mod` 1000000007) 0 (map value [1 .. size]))
