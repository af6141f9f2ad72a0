(* The family that traces BlindOracle's exact ratio. Here k = K + 1.

   Period i loops for k + L i * K requests over all the pages but one, the squatter. Its last page
   is the next squatter. If L i > 0, the squatter is predicted for just before the period's request
   2k - 1. BlindOracle then keeps it, and misses every K requests. OPT evicts it.
   The formulas follow from four facts about the pages, which the last section supplies. *)
From Caching Require Export FewPages.

(* A page returns at u, if it does not before. *)
Lemma y_is n page i u : i < u -> page u = page i -> avoids page i (u - 1) (page i) ->
  y n page i = min (n + 1) u.
Proof.
  intros ? ? between. destruct (y_spec n page i) as [first ?].
  specialize (first u). specialize (between (y n page i)). lia.
Qed.
(* If some request returns at each of m times, then exactly m return at those times. *)
Lemma exact_arrivals n page b m : b + m <= n ->
  (forall u, b < u <= b + m -> exists i, 1 <= i <= n /\ y n page i = u) ->
  count (fun i => (b <? y n page i) && (y n page i <=? b + m)) (seq 1 n) = m.
Proof.
  intros ? arrives. apply Nat.le_antisymm.
  { apply (few_arrivals n page b); [apply seq_NoDup|]. intros i _. by_cases. }
  rewrite <- length_filter, <- (map_length (y n page)), <- (seq_length m (S b)) at 1.
  apply NoDup_incl_length; [apply seq_NoDup|]. intros u ?%in_seq.
  destruct (arrives u) as (i & ? & <-); [lia|]. apply in_map, filter_In. rewrite in_seq. by_cases.
Qed.

Section Family.
  Variables (K : nat) (L : nat -> nat).
  Hypothesis K_pos : 1 <= K.
  Notation k := (S K).
  Let k_pos : 1 <= k. Proof. lia. Qed.

  (* Period i's squatter is requested at time T i, and the period runs from there to T (i + 1). *)
  Fixpoint T i := match i with 0 => 1 | S b => T b + k + L b * K end.
  Lemma T_S i : T (S i) = T i + k + L i * K.
  Proof. reflexivity. Qed.
  Lemma T_le i j : i <= j -> 1 <= T i <= T j.
  Proof. induction 1; [induction i|]; cbn [T]; lia. Qed.
  Lemma T_apart i j : i = j \/ T (S i) <= T j \/ T (S j) <= T i.
  Proof. pose proof (T_le (S i) j). pose proof (T_le (S j) i). lia. Qed.

  Record squatting (page : nat -> nat) := {
    few : forall t, page t <= k;
    loops : forall i t, T i < t -> t + k <= T (S i) -> page (t + k) = page t;
    apart : forall i s t, T i <= s < t -> t <= T (S i) -> s = T i \/ t < s + k -> page s <> page t;
    back : forall i, page (S (T (S i))) = page (T i) }.

  Section Formulas.
    Context {page : nat -> nat} (N : nat) (delta : R).
    Hypotheses (facts : squatting page) (small : (0 < delta < 1)%R).
    Notation n := (T N).
    Notation y := (y n page).
    Notation cost := (cost k page).
    Let all_few : forall t, 1 <= t <= n -> page t <= k := fun t _ => few _ facts t.

    (* The squatter is next requested just after its period. *)
    Lemma squatter_avoided i : avoids page (T i) (T (S i)) (page (T i)).
    Proof. intros t ?. apply not_eq_sym, (apart _ facts i); lia. Qed.
    Lemma squatter_returns i : i < N -> y (T i) = S (T (S i)).
    Proof.
      intros ?%T_le. pose proof (T_S i).
      rewrite (y_is _ _ _ (S (T (S i)))); try apply facts; try lia.
      intros t ?. apply squatter_avoided. lia.
    Qed.
    (* Any k requests in a row of a period are for all the pages but its squatter. *)
    Lemma round_covers i s p : T i <= s -> s + k <= T (S i) -> p <= k ->
      p = page (T i) \/ exists t, s < t <= s + k /\ page t = p.
    Proof.
      intros. destruct (all_pages k (map page (T i :: seq (S s) k)) p)
        as [|(t & ? & ?%in_seq)%in_map_iff]; auto; [| | |right; exists t; lia].
      - apply NoDup_map; [constructor; [rewrite in_seq; lia|apply seq_NoDup]|].
        intros t u. cbn [In]. rewrite !in_seq.
        pose proof (apart _ facts i t u). pose proof (apart _ facts i u t). lia.
      - rewrite map_length. cbn [length]. now rewrite seq_length.
      - intros q (t & <- & _)%in_map_iff. apply facts.
    Qed.
    Lemma first_round i p : p <= k -> asked page (T i) (T i + k) p.
    Proof.
      intros. pose proof (T_S i). pose proof (T_le i i).
      destruct (round_covers i (T i) p) as [|(t & ?)]; try lia; [exists (T i)|exists t]; lia.
    Qed.
    (* A period's first round costs OPT 1, and sparing the squatter costs no more. *)
    Lemma family_optimum i : OPT (T i) k page = i.
    Proof.
      induction i as [|i IH]; [now apply filling_is_free|]. pose proof (T_S i).
      pose proof (OPT_forced page k_pos _ _ (first_round i)).
      pose proof (OPT_grows page k_pos (T i + k) (T (S i))).
      enough (OPT (T (S i)) k page <= S (OPT (T i) k page)) by lia.
      apply (OPT_spares page k_pos (page (T i))); auto using few, squatter_avoided. lia.
    Qed.

    (* The predictions. Their order is that of `doubled`, which takes delta for 1/2. *)
    Definition wrong t := existsb (fun i => (t =? T i) && (0 <? L i)) (seq 0 N).
    Definition predicted t : R := if wrong t then ((t + k + K)%nat - delta)%R else y t.
    Definition doubled t := if wrong t then 2 * (t + k + K) - 1 else 2 * y t.
    Lemma wrong_spec t : wrong t = true <-> exists i, i < N /\ t = T i /\ 0 < L i.
    Proof.
      unfold wrong. rewrite existsb_exists. setoid_rewrite in_seq. setoid_rewrite andb_true_iff.
      setoid_rewrite Nat.eqb_eq. setoid_rewrite Nat.ltb_lt. split; intros (i & ?); exists i; lia.
    Qed.
    (* Doubling keeps the order, since delta is strictly between 0 and 1. *)
    Lemma same_order i j : at_most (predicted i) (predicted j) = (doubled i <=? doubled j).
    Proof.
      assert (step : forall a b, a < b -> (a + 1 <= b)%R) by (intros; by_counting).
      unfold predicted, doubled. destruct (wrong i), (wrong j), at_most eqn:order; by_cases;
        revert order; unfold at_most; destruct Rle_dec as [order|order]; try easy; exfalso.
      all: match type of order with context [Rle ?x ?z] =>
        match x with context [INR ?a] => match z with context [INR ?b] =>
          destruct (lt_eq_lt_dec a b) as [[less|equal]|less] end end end.
      all: try lia; [apply step in less || rewrite equal in order; lra..].
    Qed.
    Lemma long_period i : 0 < L i -> T (S i) = T i + k + K + (L i - 1) * K /\ 0 <= (L i - 1) * K.
    Proof. rewrite T_S. destruct (L i); [lia|]. cbn [Nat.sub]. rewrite Nat.sub_0_r. lia. Qed.
    (* No prediction is late, and those that end inside a period are exact. *)
    Lemma never_late t : doubled t <= 2 * y t.
    Proof.
      unfold doubled. destruct (wrong t) eqn:early; auto.
      apply wrong_spec in early as (i & ? & -> & ?%long_period). rewrite squatter_returns; auto.
      lia.
    Qed.
    Lemma exact_inside i t : S (T i) < y t <= T (S i) -> doubled t = 2 * y t.
    Proof.
      unfold doubled. destruct (wrong t) eqn:early; auto.
      apply wrong_spec in early as (j & ? & -> & _).
      rewrite squatter_returns by auto. pose proof (T_S (S j)).
      destruct (T_apart i (S j)) as [->|]; lia.
    Qed.

    Section Run.
      Variable B : schedule.
      Hypothesis blind : furthest n k page predicted B.
      Notation cache := (cache k page B).
      (* A miss at request t + 1 is followed by one at d + 1, in period i. *)
      Notation follows i t d := (i < N /\ S d <= T (S i) /\
        (S t = T i /\ S d = T i + k \/ T i + k <= S t /\ S d = t + k)).

      (* The victim is the page of request d + 1: every other page is predicted before it. *)
      Lemma victim_due i t d : follows i t d -> evicts k page B (S t) = true ->
        ~ In (page (S d)) (map page (cache (S t))).
      Proof.
        intros (?%T_le & ? & case) evicting. assert (early : t < n) by lia.
        assert (away : forall u, S t <= u <= d -> page u <> page (S d))
          by (intros; apply (apart _ facts i); lia).
        rewrite cache_S, evicting. intros [same|(w & same & [cached other]%in_remove)%in_map_iff];
          [revert same; apply away; lia|].
        pose proof (victim_on_top blind early evicting cached) as order.
        pose proof (proj1 blind t early evicting) as victim. set (e := B (S t) (cache t)) in *.
        apply (at_eviction early evicting) in cached, victim.
        assert (y w = S d).
        { destruct (y_spec n page w) as [first ?]. specialize (first (S d)).
          specialize (away (y w)). lia. }
        rewrite same_order, Nat.leb_le, (exact_inside i w) in order by lia.
        pose proof (never_late e). pose proof (y_injective n page w e).
        destruct (y_spec n page e) as [first _].
        destruct (round_covers i (S d - k) (page e)) as [squats|(u & ? & ?)];
          try apply facts; try lia; [|specialize (first u); lia].
        assert (e = T i) by (specialize (first (T i)); pose proof (apart _ facts i (T i) e); lia).
        assert (0 < L i) by (pose proof (T_S i); destruct (L i); lia).
        assert (i < N) by (apply Nat.nle_gt; intros ?%T_le; lia).
        unfold doubled in order. rewrite (proj2 (wrong_spec e)) in order by eauto. lia.
      Qed.
      (* Lacking that page, BlindOracle hits until it is requested. *)
      Lemma next_miss i t d : follows i t d -> cost B t < cost B (S t) ->
        cost B d = cost B (S t) /\ cost B d < cost B (S d).
      Proof.
        intros case missed. pose proof (T_le (S i) N).
        destruct (free_while_lacked n all_few B (page (S d)) (S t) d) as [free lacked];
          try apply facts; try lia.
        - apply (victim_due i); auto. rewrite cost_S in missed. destruct evicts; auto; lia.
        - intros u ?. apply (apart _ facts i); lia.
        - split; auto. apply lacked_page_costs; auto; [apply (valid_earlier _ (proj1 blind))|]; lia.
      Qed.
      (* Miss j of period i is at request t + 1. *)
      Lemma all_misses i : i < N -> forall j t, j <= L i -> t = T i + K + j * K ->
        cost B t = sum (fun a => L a + 1) (seq 0 i) + j /\ cost B t < cost B (S t).
      Proof.
        induction i as [i IH] using lt_wf_ind. intros period. pose proof (T_S i).
        induction j; intros t within ->; [destruct i as [|i]|].
        - replace (T 0 + K + 0 * K) with k by (cbn [T]; lia). rewrite (filling_is_free B k) by auto.
          split; auto. apply (all_pages_cost (k := k) (page := page) B 0 (S k)).
          2:{ intros p (t & ?)%(first_round 0). exists t. cbn [T] in *. lia. }
          apply (valid_earlier _ (proj1 blind)). pose proof (T_le 1 N). cbn [T] in *. lia.
        - destruct (IH i ltac:(lia) ltac:(lia) _ _ (le_n _) eq_refl) as [? missed].
          pose proof (T_S i). rewrite sum_last.
          pose proof (cost_S (k := k) (page := page) B (T i + K + L i * K)).
          destruct (next_miss (S i) (T i + K + L i * K) (T (S i) + K + 0 * K)); destruct evicts;
            cbn [Nat.add]; lia.
        - destruct (IHj _ ltac:(lia) eq_refl) as [? missed].
          apply (Nat.mul_le_mono_r _ _ K) in within.
          pose proof (cost_S (k := k) (page := page) B (T i + K + j * K)).
          destruct (next_miss i (T i + K + j * K) (T i + K + S j * K)); destruct evicts; lia.
      Qed.
      Lemma family_cost : cost B n = sum (fun a => L a + 1) (seq 0 N).
      Proof.
        assert (N = 0 \/ exists i, N = S i) as [last|[i last]] by (case N; eauto); rewrite last.
        { now apply filling_is_free. }
        destruct (all_misses i ltac:(lia) _ _ (le_n _) eq_refl) as [? missed]. rewrite sum_last.
        replace (T (S i)) with (S (T i + K + L i * K)) by (rewrite T_S; lia).
        rewrite cost_S in *. cbn [Nat.add]. destruct evicts; lia.
      Qed.
    End Run.

    (* A sum over the requests, to which only the wrong predictions add. *)
    Lemma over_squatters f g : (forall t, wrong t = false -> f t = 0) ->
      (forall i, i < N -> 0 < L i -> wrong (T i) = true -> f (T i) = g i) ->
      sum f (seq 1 n) = sum (fun i => if 0 <? L i then g i else 0) (seq 0 N).
    Proof.
      intros exact squatter. set (term t i := if (t =? T i) && (0 <? L i) then g i else 0).
      transitivity (sum (fun t => sum (term t) (seq 0 N)) (seq 1 n)).
      - apply sum_ext. intros t _. unfold term. destruct (wrong t) eqn:early.
        + destruct (proj1 (wrong_spec t) early) as (i & ? & -> & ?).
          rewrite squatter, (sum_single i); auto using seq_NoDup; [by_cases|apply in_seq; lia|].
          intros j _ ?. pose proof (T_apart i j). pose proof (T_S i). pose proof (T_S j). by_cases.
        + rewrite exact, sum_zero; auto. intros i ?%in_seq. by_cases.
          rewrite (proj2 (wrong_spec t)) in early; [easy|exists i; lia].
      - rewrite sum_swap. apply sum_ext. intros i ?%in_seq. pose proof (T_le i N). unfold term.
        rewrite (sum_single (T i)); [|apply seq_NoDup|apply in_seq; lia|intros]; by_cases.
    Qed.
    Notation inversions := (sum (fun i => if 0 <? L i then (L i - 1) * K + 1 else 0) (seq 0 N)).
    (* A squatter is inverted with the requests that return between its prediction and itself. *)
    Lemma family_inversions : M n page predicted = inversions.
    Proof.
      unfold M, pairs, count, inversion. rewrite sum_swap. apply over_squatters.
      - intros j exact. apply sum_zero. intros i _. rewrite same_order. pose proof (never_late i).
        unfold doubled at 1. rewrite exact. by_cases.
      - intros a period ?%long_period early. pose proof (T_le _ _ period).
        set (c := (L a - 1) * K) in *.
        rewrite <- (exact_arrivals n page (T a + K + K) (c + 1)); [|lia|].
        + apply sum_ext. intros i _. rewrite same_order, squatter_returns by auto.
          pose proof (never_late i). pose proof (exact_inside a i). unfold doubled at 1.
          rewrite early. by_cases.
        + intros u ?. exists (u - k). rewrite (y_is _ _ _ u); try lia.
          * rewrite <- (loops _ facts a (u - k)) by lia. f_equal. lia.
          * intros t ?. apply not_eq_sym, (apart _ facts a); lia.
    Qed.
    (* Only a squatter has an error: its inversions, and delta. *)
    Lemma family_error :
      eta n page predicted = (inversions + delta * count (fun i => 0 <? L i) (seq 0 N))%R.
    Proof.
      unfold count. rewrite <- (over_squatters (fun t => if wrong t then y t - (t + k + K) else 0)),
        <- (over_squatters (fun t => one_if (wrong t))); try now intros * ->.
      - rewrite !rsum_whole, <- rsum_mul, <- rsum_add. apply rsum_ext. intros t _.
        pose proof (never_late t). unfold error, predicted, doubled in *.
        destruct (wrong t); [|rewrite Rabs_left1; simpl; lra]. rewrite minus_INR by lia.
        assert ((t + k + K)%nat <= y t)%R by by_counting. change (INR 1) with 1%R.
        rewrite Rabs_left1; lra.
      - now intros i _ _ ->.
      - intros i ? ?%long_period ->. rewrite squatter_returns; lia.
    Qed.
  End Formulas.

  (* The pages. Period i loops over `seat i 0`, ..., `seat i K`, and its squatter is `seat i k`.
     The next loop is the old squatter, and then the old loop less the page that came last. *)
  Definition last_seat i := (K + L i * K) mod k.
  Fixpoint seat i j :=
    match i with
    | 0 => if j =? k then 0 else S j
    | S b => seat b (if j =? 0 then k else if j =? k then last_seat b
                     else if j <=? last_seat b then j - 1 else j)
    end.
  Fixpoint period t :=
    match t with 0 => 0 | S b => if T (S (period b)) <? t then S (period b) else period b end.
  Definition family t := if t <=? 1 then 0 else seat (period t) ((t - T (period t) - 1) mod k).

  Lemma in_loop a : a mod k < k.
  Proof. now apply Nat.mod_upper_bound. Qed.
  (* Each period seats every page once. *)
  Lemma seats_distinct i : forall j, j <= k ->
    seat i j <= k /\ forall j', j' <= k -> seat i j = seat i j' -> j = j'.
  Proof.
    induction i as [|i IH]; intros j ?; cbn [seat]; [split; [|intros j' ?]; by_cases|].
    assert (last_seat i < k) by apply in_loop. split; [apply IH; by_cases|].
    intros j' ? same. apply IH in same; [revert same| |]; by_cases.
  Qed.
  Lemma period_spec t : (t <= 1 /\ period t = 0 \/ T (period t) < t) /\ t <= T (S (period t)).
  Proof.
    induction t as [|t IH]; [cbn; lia|]. cbn [period]. pose proof (T_S (S (period t))).
    destruct (Nat.ltb_spec (T (S (period t))) (S t)); [lia|].
    destruct IH as [[[? first]|] _]; [rewrite first in *; cbn [T] in *|]; lia.
  Qed.
  Lemma family_at i t : T i < t <= T (S i) -> family t = seat i ((t - T i - 1) mod k).
  Proof.
    intros. unfold family. pose proof (period_spec t). pose proof (T_le i i). by_cases.
    destruct (T_apart i (period t)) as [<-|]; [auto|lia].
  Qed.
  Lemma family_squatter i : family (T i) = seat i k.
  Proof.
    destruct i; cbn [seat]; by_cases; auto. pose proof (T_S i). rewrite (family_at i) by lia.
    unfold last_seat. do 2 f_equal. lia.
  Qed.
  (* The four facts. *)
  Lemma family_squats : squatting family.
  Proof.
    pose proof (fun a => Nat.lt_le_incl _ _ (in_loop a)) as is_seat. split.
    - intros t. unfold family. by_cases. now apply seats_distinct.
    - intros i t ? ?. rewrite !(family_at i) by lia.
      replace (t + k - T i - 1) with (t - T i - 1 + 1 * k) by lia. now rewrite Nat.mod_add.
    - intros i s t ? ? close. rewrite (family_at i t) by lia.
      destruct (Nat.eq_dec s (T i)) as [->|].
      + rewrite family_squatter. intros same. apply seats_distinct in same; auto.
        pose proof (in_loop (t - T i - 1)). lia.
      + rewrite (family_at i s) by lia. intros same. apply seats_distinct in same; auto.
        generalize (Nat.div_mod_eq (s - T i - 1) k), (Nat.div_mod_eq (t - T i - 1) k). rewrite same.
        generalize ((t - T i - 1) mod k), ((s - T i - 1) / k), ((t - T i - 1) / k).
        intros r a b ? ?. destruct (le_lt_dec b a); nia.
    - intros i. pose proof (T_S (S i)). rewrite family_squatter, (family_at (S i)) by lia.
      replace (S (T (S i)) - T (S i) - 1) with 0 by lia. now rewrite Nat.mod_0_l.
  Qed.
End Family.

Theorem theorem_10_4_family : Theorem_10_4_family.
Proof.
  intros [|K] N L delta k_big small; [lia|]. replace (S K - 1) with K by lia.
  assert (K_pos : 1 <= K) by lia. pose proof (family_squats K L K_pos) as facts.
  exists (T K L N), (family K L), (predicted K L (page := family K L) N delta).
  rewrite (family_cost K L K_pos N delta facts small) by (apply blindoracle_is_furthest; lia).
  now rewrite (family_optimum K L K_pos N delta facts small), family_inversions, family_error.
Qed.
