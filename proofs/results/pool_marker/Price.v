(* Prices for one phase, under which every toss of the coin pays for itself.

   A hole is a known page that the cache lacks. Its price is what its return will still cost, and
   falls as that return comes later: by 4 at the end of the window, by 4 whenever the surprises have
   doubled, and harmonically as they run out. The pages that return as the first 2c or the last c
   surprises hold a credit of 2 while they are cached. A toss swaps the hole that has just returned
   for the victim, and on one side of the coin that gains 2 on average. *)
From Caching Require Export Phase.

(* How many of c, 2c, 4c, ... (m in all) lie below x. *)
Fixpoint level c m x := match m with 0 => 0 | S i => level c i x + one_if (2 ^ i * c <? x) end.
Lemma level_max c m x : level c m x <= m.
Proof. induction m; simpl; by_cases. Qed.
Lemma level_mono c m x x' : x <= x' -> level c m x <= level c m x'.
Proof. induction m; simpl; by_cases. Qed.
Lemma level_jump c m x x' :
  2 * x <= x' -> c < x' -> x <= 2 ^ m * c -> level c (S m) x < level c (S m) x'.
Proof.
  intros ? ?. induction m; intros ?; [simpl in *; by_cases|]. remember (S m) as m'. cbn [level].
  subst m'.
  pose proof (level_mono c (S m) x x'). rewrite Nat.pow_succ_r', <- Nat.mul_assoc in *. by_cases.
Qed.

Local Open Scope R_scope.
(* Twice 1/(c+2) + ... + 1/(x+1). *)
Fixpoint harmonic c x :=
  match x with O => 0 | S i => harmonic c i + if c <=? i then 2 / (i + 2) else 0 end.
Lemma harmonic_mono c x x' : (x <= x')%nat -> 0 <= harmonic c x <= harmonic c x'.
Proof.
  assert (step : forall i, harmonic c i <= harmonic c (S i)).
  { intros i. pose proof (pos_INR i). pose proof (Rdiv_lt_0_compat 2 (i + 2)). simpl.
    destruct (c <=? i); lra. }
  induction 1 as [|i]; [induction x as [|i]; [simpl; lra|]|]; specialize (step i); lra.
Qed.
(* Marker's identity, which makes the harmonic prices break even. *)
Lemma harmonic_sum c x :
  rsum (fun i => harmonic c i + if c <=? i then 2 else 0) (seq 0 x) = (x + 1) * harmonic c x.
Proof.
  induction x; [simpl; ring|]. rewrite seq_S, rsum_app, IHx, S_INR. simpl.
  pose proof (pos_INR x). destruct (c <=? x); field; lra.
Qed.
Lemma harmonic_ln c x : (1 <= c)%nat -> (c <= x)%nat -> harmonic c x <= 2 * (ln x - ln c).
Proof.
  intros ?. induction 1 as [|x ? IH].
  - enough (forall x, (x <= c)%nat -> harmonic c x = 0) as -> by (auto; lra).
    induction x; simpl; auto. intros. rewrite IHx by lia. by_cases. lra.
  - rewrite S_INR. cbn [harmonic]. by_cases. assert (1 <= x) by by_counting.
    pose proof (ln_tangent x (x + 1) ltac:(lra) ltac:(lra)) as tangent.
    replace (x / (x + 1)) with (1 - / (x + 1)) in tangent by (field; lra).
    assert (/ (x + 2) <= / (x + 1)) by (apply Rinv_le_contravar; lra). lra.
Qed.
Lemma ln_2 : 2 / 3 <= ln 2 <= 1.
Proof.
  split; [|pose proof (ln_below 2); lra]. pose proof (ln_below (30 / 31) ltac:(lra)).
  assert (power : ln (/ 2) <= ln ((30 / 31) ^ 21)) by (apply ln_le; lra).
  rewrite ln_Rinv, ln_pow in power by lra. simpl (INR 21) in power. lra.
Qed.
(* A pool of up to 4ac pages needs r doublings, and then a clean page costs at most 20 + 8 ln a. *)
Lemma enough_doublings c wide a : (1 <= c)%nat -> (3 * c <= wide)%nat -> wide <= 4 * a * c ->
  exists r, (wide <= 6 * 2 ^ r * c)%nat /\ 14 + 4 * r + harmonic c wide <= 20 + 8 * ln a.
Proof.
  intros c_pos at_least at_most.
  assert (exists r, 3 * 2 ^ r * c <= wide <= 6 * 2 ^ r * c)%nat as (r & low & ?).
  { clear at_most. induction at_least as [|wide ? (r & ?)]; [exists O; simpl; lia|].
    destruct (Nat.eq_dec wide (6 * 2 ^ r * c));
      [exists (S r); rewrite Nat.pow_succ_r'|exists r]; lia. }
  exists r. split; auto. pose proof (harmonic_ln c wide c_pos ltac:(lia)).
  assert (1 <= c) by by_counting. assert (real_low : 3 * (2 ^ r)%nat * c <= wide) by by_counting.
  rewrite pow_INR in real_low. change (INR 2) with 2 in real_low.
  pose proof (pow_lt 2 r ltac:(lra)).
  assert (doublings : 2 ^ r <= 4 / 3 * a) by nra. assert (0 < a) by lra.
  apply ln_le in doublings; auto. rewrite ln_pow, ln_mult in doublings by lra.
  apply ln_le in at_most; [|nra]. replace 4 with (2 * 2) in at_most by lra.
  rewrite !ln_mult in at_most by lra.
  pose proof (ln_below (4 / 3) ltac:(lra)). pose proof ln_2. pose proof (pos_INR r). nra.
Qed.
(* If nobody loses, and one side of the coin gains 2 on average, then the toss gains 1. *)
Lemma one_side (heads tails : list nat) gain : (0 < length heads)%nat -> incl heads tails ->
  (forall v, In v tails -> 0 <= gain v) ->
  2 * length heads <= rsum gain heads \/ 2 * length tails <= rsum gain tails ->
  1 <= mean (coin (uniform heads) (uniform tails)) gain.
Proof.
  intros some within nonneg side. rewrite mean_coin, !mean_uniform. assert (0 < length tails)%nat.
  { destruct heads as [|p ?], tails; simpl in *; try lia. destruct (within p). now left. }
  enough (average : forall l, incl l tails -> (0 < length l)%nat ->
    0 <= rsum gain l / length l /\ (2 * length l <= rsum gain l -> 2 <= rsum gain l / length l))
    by (destruct (average heads), (average tails); auto using incl_refl; lra).
  intros l ? size%lt_0_INR. pose proof (quotient (rsum gain l) _ size).
  pose proof (rsum_nonneg gain l ltac:(auto)). split; nra.
Qed.
Local Close Scope R_scope.

(* What Run.v needs. A hole that returns at time u has the price `price u`, which is at most `top`.
   Paying `top` for each clean page, and all the credits, costs at most `bound`. *)
Definition priced n k page s e (X : nat -> notes) (bound : R) :=
  exists (price credit : nat -> R) top,
  (forall u, 0 <= price u <= top)%R /\ (forall p, (0 <= credit p)%R /\ (s < p -> credit p = 0%R)) /\
  (forall l, NoDup l -> clean k X e * top + rsum credit l <= bound)%R /\
  forall t C, s < t <= e -> live n page t (t :: C) -> length C = k -> incl (t :: C) (known (X t)) ->
    let heads := filter (holds C) (pool (X t)) in 0 < length heads /\
    (1 <= mean (coin (uniform heads) (uniform C))
    (fun v => price t - price (y n page v) + credit v))%R.

Section Prices.
  Context {n k page s e old X} (phase : is_phase n k page s e old X) (wide r w : nat).
  Let range : s < e <= n. Proof. apply phase. Qed.
  Notation y := (y n page).
  Notation j t := (surprises (X t)).
  Notation c := (clean k X e).
  Notation surprising := (surprising n page s e X).
  Hypothesis doublings : wide <= 6 * 2 ^ r * c.

  Let rising x := 2 * one_if (x <=? 2 * c) + 4 * (r - level (4 * c) r x).
  Let steps u := rising (j u) + 4 * one_if (u <=? w).
  Let price u := if u <=? e then (steps u + 2 + harmonic c (min (j e - j u) wide))%R else 0%R.
  Let top := (8 + 4 * r + harmonic c wide)%R.
  Let first p := surprising p && (j (y p) <=? 2 * c).
  Let last p := surprising p && (j e - j (y p) <? c).
  Let credits p := if p <=? s then one_if (first p) + one_if (last p) else 0.

  Lemma price_range u : (0 <= price u <= top)%R.
  Proof.
    assert (steps u <= 6 + 4 * r) by (unfold steps, rising; clear; by_cases).
    assert (0 <= steps u <= 6 + 4 * r)%R by (split; by_counting).
    pose proof (harmonic_mono c (min (j e - j u) wide) wide ltac:(lia)).
    unfold price, top. destruct (u <=? e); lra.
  Qed.
  Lemma rising_falls x x' : x <= x' -> rising x' <= rising x.
  Proof. intros more. pose proof (level_mono (4 * c) r _ _ more). unfold rising. by_cases. Qed.
  (* At most 2c pages return first, and c last. *)
  Lemma few_credits l : NoDup l -> sum credits l <= 3 * c.
  Proof.
    intros distinct. transitivity (count first l + count last l).
    { apply sum_le_add. intros p _. unfold credits. destruct (p <=? s); lia. }
    enough (count first l <= 2 * c /\ count last l <= c) by lia.
    split; [apply (few_surprises phase 1)|apply (few_surprises phase (S (j e) - c))]; auto;
      intros p _ [surprise place]%andb_prop; split; auto;
      apply (surprising_spec phase) in surprise; revert place; by_cases.
  Qed.

  Section Toss.
    Variables (t : nat) (C : list nat).
    Hypotheses (during : s < t <= e) (alive : live n page t (t :: C)).
    Notation heads := (filter (holds C) (pool (X t))).
    Notation gain := (fun v => price t - price (y v) + 2 * credits v)%R.
    Notation gains_2 l := (2 * length l <= rsum gain l)%R.

    Lemma heads_cached : NoDup heads /\ incl heads C.
    Proof.
      split; [apply NoDup_filter, (pool_live phase); lia|].
      intros v [_ held]%filter_In. now destruct (holds_spec C v).
    Qed.
    (* A victim returns after t, when prices are no higher. *)
    Lemma returns_later v : In v C -> t < y v /\ (y v <= e -> rising (j (y v)) <= rising (j t)).
    Proof.
      intros. destruct (proj2 alive v) as [_ ?]; [now right|]. split; auto. intros.
      apply rising_falls, (surprises_grow phase); lia.
    Qed.
    Lemma heads_return v : In v heads ->
      (v <=? s) = true /\ (y v <= e -> surprising v = true /\ j t < j (y v) <= j e).
    Proof.
      intros [member _]%filter_In. split; [apply Nat.leb_le, (pool_old phase t); auto; lia|].
      intros. destruct (pool_returns phase v t) as [surprise ?]; auto; [lia|].
      pose proof (surprising_spec phase v surprise). split; [auto|lia].
    Qed.
    (* A victim gains its credit, and the steps that it outlasts. *)
    Lemma gains d v : In v C -> d <= steps t -> (y v <= e -> steps (y v) + d <= steps t) ->
      (d + 2 * credits v <= gain v)%R.
    Proof.
      intros [? _]%returns_later all%le_INR outlasts. cbv beta. unfold price.
      pose proof (harmonic_mono c (min (j e - j t) wide) _ (le_n _)). by_cases; [|lra].
      pose proof (surprises_grow phase t (y v)).
      pose proof (harmonic_mono c (min (j e - j (y v)) wide) (min (j e - j t) wide) ltac:(lia)).
      assert (steps (y v) + d <= steps t)%R by by_counting. lra.
    Qed.
    Lemma steps_fall v : In v C -> y v <= e -> steps (y v) <= steps t.
    Proof. intros ?%returns_later ?. unfold steps. by_cases. Qed.
    Lemma nobody_loses v : In v C -> (0 <= 2 * credits v <= gain v)%R.
    Proof.
      intros member. pose proof (steps_fall v member). pose proof (pos_INR (credits v)).
      pose proof (gains 0 v member ltac:(lia) ltac:(lia)). simpl in *. lra.
    Qed.
    (* It is enough that all but half of the candidates outlast a step of 4. *)
    Lemma half_outlast soon l : incl l C -> 2 * count soon l <= length l -> 4 <= steps t ->
      (forall v, In v l -> soon v = false -> y v <= e -> steps (y v) + 4 <= steps t) -> gains_2 l.
    Proof.
      intros within few high outlasts. pose proof (count_split soon l).
      apply (Rle_trans _ (4 * count (fun v => negb (soon v)) l)); [by_counting|].
      unfold count. rewrite rsum_whole, <- rsum_mul. apply rsum_le. intros v member.
      pose proof (nobody_loses v (within v member)).
      destruct (soon v) eqn:is_soon; [simpl in *; lra|].
      pose proof (gains 4 v (within v member) high (outlasts v member is_soon)). simpl in *. lra.
    Qed.

    (* In the window, at most half of the cache returns before it ends. *)
    Lemma in_window : length C = k -> t <= w <= t + k / 2 -> gains_2 C.
    Proof.
      intros size inside. set (soon v := (y v <=? w) && (y v <=? e)).
      apply (half_outlast soon); [apply incl_refl| |unfold steps; by_cases|].
      - enough (count soon C <= k / 2) by (pose proof (Nat.mul_div_le k 2); lia).
        apply (few_arrivals n page t); [now destruct alive as [[]%NoDup_cons_iff _]|].
        intros v [? _]%returns_later. unfold soon. by_cases.
      - intros v [_ ?]%returns_later. unfold soon, steps. by_cases.
    Qed.
    (* During the first 2c surprises, a pool page has a credit or outlasts them. *)
    Lemma at_first : j t <= 2 * c -> gains_2 heads.
    Proof.
      intros few. rewrite <- rsum_const. apply rsum_le. intros v member.
      destruct (heads_return v member) as [is_old returns]. apply heads_cached in member.
      pose proof (nobody_loses v member). destruct (first v) eqn:is_first.
      { assert (1 <= credits v) by (unfold credits; rewrite is_old, is_first; lia).
        assert (1 <= credits v)%R by by_counting. lra. }
      enough (INR 2 + 2 * credits v <= gain v)%R by (simpl in *; lra).
      apply gains; auto; [unfold steps, rising; by_cases|].
      intros (surprise & later%Nat.lt_le_incl%(level_mono (4 * c) r) & _)%returns.
      unfold first in is_first. rewrite surprise in is_first. apply Nat.leb_gt in is_first.
      apply returns_later, proj1 in member. unfold steps, rising.
      clear - few is_first later member. by_cases.
    Qed.
    (* While the pool grows, most of its cached pages outlast the next doubling of the surprises. *)
    Lemma while_growing : 2 * c < j t -> 2 * j t < length heads -> 3 * j t <= wide -> gains_2 heads.
    Proof.
      intros many big small. set (soon v := (y v <=? e) && (j (y v) <? 2 * j t)).
      assert (jump : forall x, 2 * j t <= x -> rising x + 4 <= rising (j t)).
      { intros x doubled. unfold rising. destruct r as [|r']; [simpl in doublings; lia|].
        rewrite Nat.pow_succ_r' in doublings. pose proof (level_max (4 * c) (S r') x).
        pose proof (level_jump (4 * c) r' (j t) x doubled ltac:(lia) ltac:(lia)). by_cases. }
      apply (half_outlast soon);
        [apply heads_cached| |specialize (jump _ (le_n _)); unfold steps; lia|].
      - enough (count soon heads <= j t) by lia.
        apply (few_surprises phase (j t)); [apply heads_cached|].
        intros v [_ returns]%heads_return [[]%Nat.leb_le%returns ?%Nat.ltb_lt]%andb_prop.
        split; [auto|lia].
      - intros v [? _]%heads_cached%returns_later. specialize (jump (j (y v))). unfold soon, steps.
        by_cases.
    Qed.
    (* Once the pool holds every unmarked page, Marker's harmonic sum applies. A page that returns
       with i surprises to come falls short by `short i`, and no two pages have the same i. *)
    Lemma while_shrinking : j e - j t < length heads -> j e - j t <= wide -> gains_2 heads.
    Proof.
      set (left := j e - j t). intros big small.
      set (short i := (harmonic c i + if c <=? i then 2 else 0)%R).
      set (shortfall v := if y v <=? e then short (j e - j (y v)) else 0%R).
      assert (in_all : (rsum shortfall heads <= (left + 1) * harmonic c left)%R).
      { rewrite <- harmonic_sum.
        apply (rsum_by_key (fun v => j e - j (y v))); [apply heads_cached| |].
        - intros i. pose proof (harmonic_mono c i i (le_n i)). destruct (c <=? i); lra.
        - intros v [_ returns]%heads_return. unfold shortfall.
          destruct (Nat.leb_spec (y v) e) as [[]%returns|]; [|lra].
          intros _. split; [apply in_seq; lia|split; [apply Rle_refl|]].
          intros u [_ returns']%heads_return.
          destruct (Nat.leb_spec (y u) e) as [[]%returns'|]; [|lra].
          intros _ ?. apply (surprises_distinct phase); auto. lia. }
      assert (each :
        (rsum (fun v => 2 + harmonic c left - shortfall v) heads <= rsum gain heads)%R).
      { apply rsum_le. intros v member. destruct (heads_return v member) as [is_old returns].
        pose proof (steps_fall v (proj2 heads_cached v member)) as falls.
        pose proof (pos_INR (credits v)). pose proof (pos_INR (steps t)).
        unfold shortfall, price, short.
        rewrite (proj2 (Nat.leb_le t e)), (Nat.min_l (j e - j t)) by lia. fold left.
        destruct (Nat.leb_spec (y v) e) as [in_phase|]; [|lra].
        destruct (returns in_phase) as [surprise ?].
        apply falls, le_INR in in_phase. rewrite Nat.min_l by lia.
        destruct (Nat.leb_spec c (j e - j (y v))) as [|is_last%Nat.ltb_lt]; [lra|].
        assert (1 <= credits v)
          by (unfold credits, last; rewrite is_old, surprise, is_last; simpl; lia).
        assert (1 <= credits v)%R by by_counting. lra. }
      rewrite rsum_sub, rsum_const in each. assert (left + 1 <= length heads)%R by by_counting.
      pose proof (harmonic_mono c left left (le_n _)). nra.
    Qed.
  End Toss.

  (* By `big_pool`, each toss is one of those four cases. *)
  Lemma priced_by_window bound :
    (forall t, s <= t <= e -> t <= w <= t + k / 2 \/ length (pool (X t)) <= wide) ->
    (c * (14 + 4 * r + harmonic c wide) <= bound)%R -> priced n k page s e X bound.
  Proof.
    intros small_pool enough. exists price, (fun p => 2 * credits p)%R, top.
    split; [apply price_range|split; [|split]].
    - intros p. split; [by_counting|]. intros. unfold credits. by_cases. simpl. lra.
    - intros l ?%few_credits. rewrite rsum_mul, <- rsum_whole.
      assert (sum credits l <= 3 * c)%R by by_counting. unfold top. lra.
    - intros t C during alive size within heads.
      pose proof (big_pool phase t C during (proj1 alive) size within) as big. cbv zeta in big.
      split; [unfold heads; lia|]. apply one_side; [unfold heads; lia|now apply heads_cached| |].
      { intros v member. pose proof (nobody_loses t C during alive v member). lra. }
      destruct (small_pool t); [lia|right; now apply in_window|left].
      destruct big; [destruct (le_lt_dec (j t) (2 * c)); [apply at_first|apply while_growing]
        |apply while_shrinking]; auto; lia.
  Qed.
End Prices.
