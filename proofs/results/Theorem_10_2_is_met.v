(* Request the k + 1 pages, then the first l again, and predict n + 1 throughout. All predictions
   tie, so BlindOracle is LRU and pays l + 1. OPT pays 1, and eta = l (l + 1) / 2. *)
From Caching Require Import FewPages Theorem_10_2.

Section Witness.
  Variables k l : nat.
  Hypothesis range : 1 <= l < k.
  Notation n := (l + S k).
  Definition page t := if t <=? S k then t - 1 else t - 2 - k.
  Notation h := (fun _ : nat => INR (n + 1)).
  Notation cache := (cache k page (blind_oracle h)).

  Lemma page_spec t : t <= S k /\ page t = t - 1 \/ S k < t /\ page t + 2 + k = t.
  Proof. unfold page. by_cases. Qed.
  (* The cache holds the last k requests, so each request misses. *)
  Lemma thrashing t : t <= n -> (forall i, In i (cache t) -> t < i + k) /\
    length (cache t) = min t k /\ cost k page (blind_oracle h) t = t - k.
  Proof.
    induction t; intros early; [easy|]. destruct IHt as (recent & size & paid); [lia|].
    destruct (blindoracle_is_furthest n k page h) as [ok _]; [lia|].
    destruct (one_step ok early) as [(? & -> & ->)|(x & rest & step)].
    { cbn [length]. split; [|lia]. intros i [|?%cache_past]; lia. }
    destruct (replaces_rest early step) as (cached & _ & stays), (replaces_length step) as [? ->].
    pose proof (recent x cached). pose proof (cache_past cached).
    destruct step as (perm & -> & [ends _|[? _]%(at_eviction early) victim ->]).
    { apply (live_ends (cache_live _ t (Nat.lt_le_incl _ _ early)) early cached) in ends.
      revert ends. unfold page. by_cases. }
    split; [|lia]. intros i [|member]; [lia|]. assert (x <= i).
    { rewrite victim. apply least_spec; [now apply stays|]. apply forallb_forall. intros.
      destruct (at_most_spec (INR (n + 1)) (INR (n + 1))); auto; lra. }
    destruct (@cache_live n k page (blind_oracle h) t) as [distinct _]; [lia|].
    rewrite perm, NoDup_cons_iff in distinct. assert (x <> i) by (intros ->; tauto). lia.
  Qed.
  (* OPT evicts page k - 1, which does not return. *)
  Lemma witness_optimum : OPT n k page = 1.
  Proof.
    assert (k_pos : 1 <= k) by lia. apply Nat.le_antisymm.
    - etransitivity;
        [apply (OPT_spares page k_pos (k - 1) k)|unfold OPT; now rewrite filling_is_free];
        try intros t ?; unfold page; by_cases.
    - apply (OPT_forced page k_pos 0). intros p ?. exists (S p). unfold page. by_cases.
  Qed.
  (* Only the first l requests return. *)
  Lemma witness_error : 2 * sum (fun t => gap (n + 1) (y n page t)) (seq 1 n) = l * (l + 1).
  Proof.
    assert (returns : forall t, 1 <= t <= n -> y n page t = min (n + 1) (t + S k)).
    { intros t ?. destruct (y_spec n page t) as [first found]. specialize (first (t + S k)).
      pose proof (page_spec t). pose proof (page_spec (t + S k)).
      pose proof (page_spec (y n page t)). lia. }
    rewrite (sum_ext _ (fun t => S l - t)) by (intros t ?%in_seq; rewrite returns; unfold gap; lia).
    rewrite seq_app, sum_app, (sum_zero _ (seq _ (S k))), <- seq_shift, sum_map
      by (intros t ?%in_seq; lia).
    clear. cbn [Nat.sub]. induction l as [|m IH]; auto. rewrite sum_first. cbn [Nat.sub]. lia.
  Qed.
End Witness.

Theorem theorem_10_2_is_met : Theorem_10_2_is_met.
Proof.
  intros k l range. exists (l + S k), (page k), (fun _ => INR (l + S k + 1)).
  rewrite witness_optimum by auto. split; auto.
  destruct (thrashing k l range _ (le_n _)) as (_ & _ & ->).
  unfold eta, error. rewrite (rsum_ext _ _ _ (fun t _ => gap_abs _ _)), <- rsum_whole.
  pose proof (witness_error k l range). assert (1 <= l)%R by by_counting.
  apply (Rmult_eq_reg_l (2 * l)); [|lra]. rewrite block_cost_cleared by auto.
  replace (l + S k - k) with (l + 1) by lia. by_counting.
Qed.
