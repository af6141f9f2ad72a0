(* K * ALG <= (2K - 1) * OPT + M, where K = k - 1.

   Pair OPT's cache with BlindOracle's, and give each pair a weight. When the two caches each give
   up a page, join their partners: the weights obey the triangle inequality. Each of OPT's evictions
   brings 2K - 1, and a request that ends brings all the inversions in which it comes first, so
   nothing is charged twice. That covers the weights, and K for each of BlindOracle's evictions. *)
From Caching Require Export Proposition_3_1.

(* A pairing of two lists, whose weights add up to at most `bound`. *)
Definition paired (w : nat -> nat -> nat) l l' bound := exists pairs,
  Permutation (map fst pairs) l /\ Permutation (map snd pairs) l' /\
  sum (fun p => w (fst p) (snd p)) pairs <= bound.

(* The weights change, each by no more than an amount that depends on the pair's second member. *)
Lemma reweigh rise {w w' l l' bound bound'} : paired w l l' bound ->
  (forall a b, In b l' -> w' a b <= w a b + rise b) -> bound + sum rise l' <= bound' ->
  paired w' l l' bound'.
Proof.
  intros (pairs & left & right & total) each room. exists pairs. do 2 (split; auto).
  transitivity (sum (fun p => w (fst p) (snd p)) pairs + sum rise l'); [|lia].
  rewrite <- (sum_perm right), sum_map. apply sum_le_add. intros p member.
  apply each. rewrite <- right. now apply in_map.
Qed.
(* Take x and e out of a pairing, and join their partners. That of x was b. *)
Lemma join_partners {w l l' x e rest rest' bound} : (forall a m b, w a b <= w a m + w m b) ->
  paired w l l' bound -> Permutation l (x :: rest) -> Permutation l' (e :: rest') ->
  exists b bound', In b l' /\ paired w rest rest' bound' /\ bound' + w x b <= bound + w e b.
Proof.
  intros triangle (pairs & left & right & total) perm perm'. setoid_rewrite perm'.
  rewrite perm in left. rewrite perm' in right.
  assert (In x (map fst pairs)) as ([x' b] & <- & [others front]%to_front)%in_map_iff
    by (rewrite left; now left).
  rewrite (sum_perm front) in total. rewrite front in left, right. cbn [map fst snd] in *.
  apply Permutation_cons_inv in left. exists b. setoid_rewrite <- right.
  assert (In e (b :: map snd others)) as [->|([a e'] & <- & [more next]%to_front)%in_map_iff]
    by (rewrite right; now left).
  - apply Permutation_cons_inv in right. eexists. split; [now left|].
    split; [now exists others|]. simpl in total. lia.
  - rewrite sum_cons, (sum_perm next) in total. rewrite next in left, right. simpl in *.
    rewrite perm_swap in right. apply Permutation_cons_inv in right. eexists. split; [now left|].
    split; [now exists ((a, b) :: more)|]. simpl. specialize (triangle a e' b). lia.
Qed.

Section Potential.
  Context {n K : nat} {page : nat -> nat} {h : nat -> R} {A B : schedule}.
  Hypotheses (K_pos : 1 <= K) (okA : valid n (S K) page A) (blind : furthest n (S K) page h B).
  Notation y := (y n page).
  Notation cache := (cache (S K) page).
  Notation cost := (cost (S K) page).
  Notation inversions := (inversions_of n page h).
  Notation no_later a b := (at_most (h a) (h b)).

  (* The pages of c that are predicted no later than a. *)
  Definition under c a := count (fun j => no_later j a) c.
  (* The requests, past or future, that end after t but before b, and are predicted no later. *)
  Definition sooner t b := count (fun j => (t <? y j) && (y j <? y b) && no_later j b) (seq 1 n).
  (* The weight of OPT's page a and BlindOracle's page b, when BlindOracle holds c at time t. *)
  Definition pair_weight c t a b :=
    if a =? b then 0
    else if no_later b a then min (K - 1) (K - under c a + sooner t b) else 2 * K - 1.
  Definition earned t := sum (fun p => if y p <=? t then inversions p else 0) (seq 1 n).

  (* Going by way of a third page never makes a pair lighter. *)
  Lemma weight_triangle c t a m b :
    pair_weight c t a b <= pair_weight c t a m + pair_weight c t m b.
  Proof.
    unfold pair_weight. pose proof (at_most_trans (h b) (h m) (h a)).
    destruct (Nat.eqb_spec a m) as [->|_]; [lia|].
    destruct (Nat.eqb_spec m b) as [->|_]; [by_cases|].
    destruct (a =? b); [lia|]. destruct (no_later b a), (no_later m a), (no_later b m); lia.
  Qed.
  Lemma weight_max c t a b : pair_weight c t a b <= 2 * K - 1.
  Proof. unfold pair_weight. destruct (a =? b), (no_later b a); lia. Qed.
  Lemma weight_le c t c' t' a b d :
    K - under c' a + sooner t' b <= K - under c a + sooner t b + d ->
    pair_weight c' t' a b <= pair_weight c t a b + d.
  Proof. unfold pair_weight. destruct (a =? b), (no_later b a); lia. Qed.
  Lemma sooner_falls t b : sooner (S t) b <= sooner t b.
  Proof. apply sum_le. intros j _. destruct (no_later j b); by_cases. Qed.
  (* A request that ends first is inverted with each page under it. *)
  Lemma under_inversions c p : NoDup c -> (forall j, In j c -> 1 <= j <= n /\ y p < y j) ->
    under c p <= inversions p.
  Proof.
    intros ? later. apply sum_incl; auto. intros j ?%later _. rewrite in_seq.
    unfold inversion. by_cases.
  Qed.
  Lemma earns t p : 1 <= p <= n -> y p = S t -> earned t + inversions p <= earned (S t).
  Proof. intros. apply (sum_grows p); [apply in_seq; lia| |intros]; by_cases. Qed.

  (* BlindOracle hits e. For each b that stays, (e, b) is an inversion or `sooner b` falls. *)
  Lemma after_hit t e rest a b : 1 <= e <= n -> y e = S t -> S t < y b ->
    Permutation (cache B t) (e :: rest) ->
    pair_weight (S t :: rest) (S t) a b <= pair_weight (cache B t) t a b + one_if (no_later b e).
  Proof.
    intros ? ? ? perm. apply weight_le. unfold under. rewrite (count_perm perm), !count_cons.
    enough (sooner (S t) b + 1 <= sooner t b + one_if (no_later b e))
      by (destruct (no_later e a); lia).
    destruct (no_later b e) eqn:order; [pose proof (sooner_falls t b); lia|]. rewrite Nat.add_0_r.
    apply (sum_grows e); [apply in_seq; lia|rewrite (at_most_total _ _ order)|intros j;
      destruct (no_later j b)]; by_cases.
  Qed.

  Section Eviction.
    Context {t : nat} {rest : list nat}.
    Notation e := (B (S t) (cache B t)).
    Notation weight := (pair_weight (cache B t) (S t)).
    Hypotheses (early : t < n) (evicting : evicts (S K) page B (S t) = true).
    Hypothesis perm : Permutation (cache B t) (e :: rest).

    (* Whatever is over the victim is over the K pages that stay. *)
    Lemma over_victim a : no_later e a = true -> under rest a = K.
    Proof.
      intros over. destruct (at_eviction early evicting) as [size _].
      rewrite (Permutation_length perm) in size. injection size as size.
      unfold under. rewrite count_all; auto. intros j ?.
      apply (at_most_trans _ (h e)); auto. apply (victim_on_top blind), (in_front perm); auto.
    Qed.
    (* So losing the victim raises no weight, and the victim's own pairs are light. *)
    Lemma after_eviction a b : pair_weight (S t :: rest) (S t) a b <= weight a b + 0.
    Proof.
      apply weight_le. pose proof (over_victim a). unfold under in *.
      rewrite (count_perm perm), !count_cons. destruct (no_later e a); lia.
    Qed.
    Lemma victim_weight b : In b (cache B t) -> weight e b <= min (K - 1) (sooner (S t) b).
    Proof.
      intros cached. unfold pair_weight, under. rewrite (victim_on_top blind) by auto.
      rewrite (count_perm perm), count_cons. fold (under rest e). rewrite over_victim; [by_cases|].
      apply (victim_on_top blind), (in_front perm); auto.
    Qed.
    (* If OPT hits x, then x's pair and its inversions pay for the eviction and the join. *)
    Lemma hit_pays x b : y x = S t -> In b (cache B t) ->
      K + min (K - 1) (sooner (S t) b) <= weight x b + inversions x.
    Proof.
      intros ends cached. destruct (at_eviction early evicting) as [_ later].
      assert (under (cache B t) x <= inversions x).
      { apply under_inversions; [apply (cache_live (n := t))|intros j ?%later]; lia. }
      apply later in cached. unfold pair_weight. destruct (Nat.eqb_spec x b); [subst; lia|].
      destruct (no_later b x) eqn:order; [|lia]. enough (sooner (S t) b + 1 <= inversions x) by lia.
      apply (sum_grows b); [apply in_seq; lia|unfold inversion; rewrite order; by_cases|].
      intros j. unfold inversion. destruct (no_later j b) eqn:under_b; [|by_cases].
      rewrite (at_most_trans _ _ _ under_b order). by_cases.
    Qed.
  End Eviction.

  (* What has been brought in so far covers BlindOracle's evictions and some pairing. *)
  Lemma invariant t : t <= n -> exists potential,
    paired (pair_weight (cache B t) t) (cache A t) (cache B t) potential /\
    K * cost B t + potential <= (2 * K - 1) * cost A t + earned t.
  Proof.
    induction t; intros early; [exists 0; rewrite !cost_0; split; [now exists []|lia]|].
    destruct IHt as (potential & pairing & solvent); [lia|].
    assert (earned t <= earned (S t)) by (apply sum_le; intros; by_cases).
    assert (same : forall c t a, pair_weight c t a a = 0) by (intros; unfold pair_weight; by_cases).
    destruct (two_step okA (proj1 blind) early)
      as [(equal & (_ & -> & ->) & (_ & -> & ->))|(x & restA & e & rest & stepA & step & _)].
    { exists 0. split; [|lia]. rewrite equal. exists (map (fun i => (i, i)) (S t :: cache B t)).
      rewrite !map_map, sum_map, sum_zero by auto. cbn [fst snd]. now rewrite map_id. }
    destruct (replaces_rest early stepA) as (?%cache_past & _).
    destruct (replaces_rest early step) as (?%cache_past & distinct & stays).
    destruct stepA as (permA & -> & leavesA), step as (perm & -> & leaves).
    (* The new request is paired with itself. *)
    enough (exists potential, paired (pair_weight (S t :: rest) (S t)) restA rest potential /\
      K * cost B (S t) + potential <= (2 * K - 1) * cost A (S t) + earned (S t))
      as (new & (pairs & ? & ? & ?) & ?).
    { exists new. split; auto. exists ((S t, S t) :: pairs). simpl. rewrite same. auto. }
    destruct leaves as [ends ->|evicting -> ->].
    - destruct (join_partners (weight_triangle _ _) pairing permA perm)
        as (b & new & _ & joined & ?).
      exists (new + under rest e). split.
      { apply (reweigh (fun b => one_if (no_later b e)) joined); auto.
        intros a b' ?%stays. apply after_hit; auto; lia. }
      assert (under rest e <= inversions e)
        by (apply under_inversions; auto; intros j ?%stays; lia).
      pose proof (earns t e ltac:(lia) ends). pose proof (weight_max (cache B t) t e b).
      destruct leavesA as [? ->|_ _ ->]; [rewrite (y_injective n page x e) in * by lia|]; lia.
    - assert (ticked : paired (pair_weight (cache B t) (S t)) (cache A t) (cache B t) potential).
      { apply (reweigh (fun _ => 0) pairing); [|rewrite sum_const; lia].
        intros a b _. apply weight_le. pose proof (sooner_falls t b). lia. }
      destruct (join_partners (weight_triangle _ _) ticked permA perm)
        as (b & new & cached & joined & ?).
      exists new. split.
      { apply (reweigh (fun _ => 0) joined); [|rewrite sum_const; lia].
        intros. now apply after_eviction. }
      pose proof (victim_weight early evicting perm b cached).
      destruct leavesA as [ends ->|_ _ ->]; [|lia]. pose proof (earns t x ltac:(lia) ends).
      pose proof (hit_pays early evicting perm x b ends cached). lia.
  Qed.
  Lemma earned_in_all t : earned t <= M n page h.
  Proof. apply sum_le. intros. fold (inversions i). by_cases. Qed.
End Potential.

Theorem proposition_10_3 : Proposition_10_3.
Proof.
  intros [|[|K]] k_big n page h B blind; try lia.
  destruct (opt_attained n (S (S K)) page) as (A & okA & ->); [lia|].
  assert (K_pos : 1 <= S K) by lia. pose proof (earned_in_all K_pos okA blind n).
  destruct (invariant K_pos okA blind n (le_n n)) as (potential & _ & bound).
  replace (2 * S K - 1) with (2 * K + 1) in bound by lia. by_counting.
Qed.
