-- Sorts size pseudo-random numbers twice, by a lazy merge sort and a lazy quicksort, and digests both.
module Main (main) where

size :: Int
size = 200000

randoms :: Int -> Int -> [Int]
randoms n seed = if n == 0 then [] else mod seed 1000000 : randoms (n - 1) (mod (seed * 16807) 2147483647)

merge :: [Int] -> [Int] -> [Int]
merge [] b = b
merge a [] = a
merge a@(x : xs) b@(y : ys) = if x <= y then x : merge xs b else y : merge a ys

pairs :: [[Int]] -> [[Int]]
pairs (a : b : rest) = merge a b : pairs rest
pairs ls = ls

mergeAll :: [[Int]] -> [Int]
mergeAll [] = []
mergeAll [a] = a
mergeAll ls = mergeAll (pairs ls)

quick :: [Int] -> [Int] -> [Int]
quick [] after = after
quick (p : xs) after = quick (filter (< p) xs) (p : quick (filter (>= p) xs) after)

digest :: Int -> [Int] -> Int
digest h [] = h
digest h (x : xs) = if h < 0 then 0 else digest (mod (h * 31 + x) 1000003) xs

main :: IO ()
main = print (digest 0 (mergeAll (map (: []) (randoms size 42))) + digest 0 (quick (randoms size 43) []))
