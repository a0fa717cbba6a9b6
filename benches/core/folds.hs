-- Sums Collatz path lengths below size with map and a left fold whose accumulator nothing forces.
module Main (main) where

size :: Int
size = 500000

steps :: Int -> Int -> Int
steps n count = if n == 1 then count else steps (if (n `div` 2) * 2 == n then n `div` 2 else 3 * n + 1) (count + 1)

main :: IO ()
main = print (foldl (+) 0 (map (`steps` 0) [1 .. size]))
