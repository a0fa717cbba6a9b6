-- Type classes as dictionaries: size powers of matrices of polynomials, and of pairs, over several semirings.
module Main (main) where

import Prelude hiding (round)

size :: Int
size = 80

data Semiring a = Semiring
  { zero :: a, one :: a, add :: a -> a -> a, mul :: a -> a -> a, from :: Int -> a, hash :: a -> Int }

transpose :: [[a]] -> [[a]]
transpose = foldr (zipWith (:)) (repeat [])

hashList :: (a -> Int) -> [a] -> Int
hashList h = foldl (\acc x -> (acc * 31 + h x) `mod` 1000003) 0

modular :: Int -> Semiring Int
modular p = Semiring 0 1 (\a b -> (a + b) `mod` p) (\a b -> a * b `mod` p) (`mod` p) id

tropical :: Semiring Int
tropical = Semiring far 0 min (\a b -> min far (a + b)) (`mod` 101) id
  where far = 1000000000

pairs :: Semiring a -> Semiring b -> Semiring (a, b)
pairs d e = Semiring (zero d, zero e) (one d, one e)
  (\(a, b) (x, y) -> (add d a x, add e b y))
  (\(a, b) (x, y) -> (mul d a x, mul e b y))
  (\n -> (from d n, from e n))
  (\(a, b) -> hash d a + 3 * hash e b)

addTerms, mulTerms :: Semiring a -> [a] -> [a] -> [a]
addTerms _ [] q = q
addTerms _ p [] = p
addTerms d (a : as) (b : bs) = add d a b : addTerms d as bs
mulTerms _ [] _ = []
mulTerms d (a : as) q = addTerms d (map (mul d a) q) (zero d : mulTerms d as q)

-- Polynomials are cut off after a number of terms.
polynomials :: Int -> Semiring a -> Semiring [a]
polynomials terms d = Semiring [] [one d] (addTerms d) (\p q -> take terms (mulTerms d p q))
  (\n -> [from d n, from d (n `div` 3)]) (hashList (hash d))

total :: Semiring a -> [a] -> a
total d = foldr (add d) (zero d)

square :: Int -> (Int -> Int -> a) -> [[a]]
square n f = map (\i -> map (f i) [1 .. n]) [1 .. n]

matrices :: Int -> Semiring a -> Semiring [[a]]
matrices n d = Semiring (square n (\_ _ -> zero d)) (square n (\i j -> if i == j then one d else zero d))
  (zipWith (zipWith (add d)))
  (\a b -> let columns = transpose b in map (\row -> map (total d . zipWith (mul d) row) columns) a)
  (\k -> square n (\i j -> from d (k * i + j * j * 7)))
  (hashList (hashList (hash d)))

power :: Semiring a -> a -> Int -> a
power d _ 0 = one d
power d x n = if even n then half else mul d x half
  where half = power d (mul d x x) (n `div` 2)

trial :: Semiring a -> Int -> Int
trial d k = hash d (power d (add d (from d k) (one d)) (1000 + k))

round :: Int -> Int
round k = trial (matrices 4 (polynomials 6 (modular 10007))) k
  + trial (matrices 8 (pairs tropical (modular 65537))) k
  + trial (polynomials 8 (matrices 2 (modular 257))) k

main :: IO ()
main = print (foldl (\h v -> (h * 31 + v) `mod` 1000000007) 0 (map round [1 .. size]))
