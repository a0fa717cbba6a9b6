-- Rates size openings of the sowing game Kalah, by alpha-beta search of a lazily built game tree, nine moves deep.
module Main (main) where

size :: Int
size = 7

data Tree a = Node a [Tree a]

-- A board has the six pits and the store of the player to move, then the other's. Seeds go round 13 places.
data Board = Board [Int] Int [Int] Int

mapFrom :: (Int -> a -> b) -> Int -> [a] -> [b]
mapFrom _ _ [] = []
mapFrom f i (x : xs) = f i x : mapFrom f (i + 1) xs

received :: Int -> Int -> Int -> Int
received pit seeds place = (seeds + 12 - (place - pit - 1) `mod` 13) `div` 13

sow :: Board -> Int -> Board
sow (Board mine store theirs other) pit
  | final < 6 && mine' !! final == 1 && theirs' !! (5 - final) > 0 =
      Board (empty (5 - final) theirs') other (empty final mine') (store' + 1 + theirs' !! (5 - final))
  | otherwise = Board theirs' other mine' store'
  where
    seeds = mine !! pit
    final = (pit + seeds) `mod` 13
    mine' = mapFrom (\i x -> (if i == pit then 0 else x) + received pit seeds i) 0 mine
    theirs' = mapFrom (\i x -> x + received pit seeds i) 7 theirs
    store' = store + received pit seeds 6
    empty k = mapFrom (\i x -> if i == k then 0 else x) 0

moves :: Board -> [Board]
moves board@(Board mine _ _ _) = map (sow board) (filter (\pit -> mine !! pit > 0) [0 .. 5])

rate :: Board -> Int
rate (Board mine store theirs other) = 4 * (store - other) + sum mine - sum theirs

unfold :: (a -> [a]) -> a -> Tree a
unfold f x = Node x (map (unfold f) (f x))

prune :: Int -> Tree a -> Tree a
prune depth (Node x children) = Node x (if depth == 0 then [] else map (prune (depth - 1)) children)

mapTree :: (a -> b) -> Tree a -> Tree b
mapTree f (Node x children) = Node (f x) (map (mapTree f) children)

search :: Int -> Int -> Tree Int -> Int
search _ _ (Node score []) = score
search alpha beta (Node _ children) = best alpha beta children

best :: Int -> Int -> [Tree Int] -> Int
best alpha _ [] = alpha
best alpha beta (tree : rest) = if score >= beta then score else best (max score alpha) beta rest
  where score = negate (search (negate beta) (negate alpha) tree)

opening :: Int -> Board
opening k = Board [3 + (k * i + k `div` 3) `mod` 3 | i <- [1 .. 6]] 0
  [3 + (k + i * i + k `div` 7 * i) `mod` 3 | i <- [1 .. 6]] 0

worth :: Int -> Int
worth = search (-1000) 1000 . mapTree rate . prune 9 . unfold moves . opening

main :: IO ()
main = print (foldl (\h v -> (h * 31 + v) `mod` 1000000007) 0 (map worth [1 .. size]))
