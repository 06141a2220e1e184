data State = State { x, y, dx, dy, bounces :: Integer }
data Ball = Ball
  { state, next :: Ball -> State
  , width, height, score :: Ball -> Integer
  , outside :: Ball -> Integer -> Integer -> Bool
  , step :: Ball -> Ball }

start = Ball
  { state = \s -> State { x = 1, y = 2, dx = 3, dy = 5, bounces = 0 }
  , width = \s -> 997
  , height = \s -> 613
  , outside = \s p limit -> p < 0 || p > limit
  , next = \s ->
      let b = state s s in
      if outside s s (x b + dx b) (width s s) then b { dx = 0 - dx b, bounces = bounces b + 1 }
      else if outside s s (y b + dy b) (height s s) then b { dy = 0 - dy b, bounces = bounces b + 1 }
      else b { x = x b + dx b, y = y b + dy b }
  , step = \s -> let b = next s s in if bounces b < 0 then s else s { state = \t -> b }
  , score = \s -> bounces (state s s) * 1000000 + x (state s s) * 1000 + y (state s s) }
run :: Integer -> Ball -> Integer
run n ball = if n == 0 then score ball ball else run (n - 1) (step ball ball)
main = print (run 1000000 start)
