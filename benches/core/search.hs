-- Puts size pseudo-random keys in a search tree, 20 times, and measures the tree: data with three fields.
module Main (main) where

size :: Int
size = 20000

data Tree = Leaf | Node Tree Int Tree

insert :: Int -> Tree -> Tree
insert k Leaf = Node Leaf k Leaf
insert k t@(Node l x r)
  | k < x = Node (insert k l) x r
  | x < k = Node l x (insert k r)
  | otherwise = t

build :: Int -> Int -> Tree -> Tree
build n seed t = if n == 0 then t else build (n - 1) (mod (seed * 16807) 2147483647) (insert (mod seed 100000) t)

weigh :: Int -> Tree -> Int
weigh _ Leaf = 0
weigh depth (Node l _ r) = weigh (depth + 1) l + depth + weigh (depth + 1) r

rounds :: Int -> Int
rounds r = if r == 0 then 0 else weigh 1 (build size r Leaf) + rounds (r - 1)

main :: IO ()
main = print (rounds 20)
