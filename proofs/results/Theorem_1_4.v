(* The deterministic lower bound.

   The theorem itself is half of Theorem 10.5. Chapter 6's repaired phase is checked too: a round of
   all the pages, each predicted for its place in the next round, and then j requests for the page
   that the policy lacks. *)
From Caching Require Import Theorem_10_5.

Theorem theorem_1_4 : Theorem_1_4.
Proof. exact by_the_first. Qed.

Section RepairedPhase.
  Context {k : nat} {policy : (nat -> nat) -> (nat -> R) -> schedule} (j : nat).
  Hypotheses (short : j < k) (opponent : deterministic k policy).
  Let k_pos : 1 <= k. Proof. lia. Qed.
  Notation spent := (spent k policy).
  Notation opt := (opt k).
  Notation round := (seq 0 (S k)).
  Let is_cycle : cycle k round := Permutation_refl _.

  (* OPT spares the round's last page, and then a page that the tail does not request. *)
  Lemma phase_optimum due a tail : few k (a ++ aimed due round ++ tail) -> length tail = j ->
    opt (a ++ aimed due round ++ tail) <= opt a + 2.
  Proof.
    rewrite seq_S. destruct (aimed_last due (seq 0 k) (0 + k)) as (front & -> & names).
    apply (f_equal (@length _)) in names. rewrite map_length, seq_length in names.
    rewrite <- app_assoc, (app_assoc a). intros small size.
    pose proof (opt_short k k_pos _ _ small ltac:(simpl; lia)).
    enough (opt (a ++ front) <= S (opt a)) by lia. apply opt_short; try lia.
    intros p ?. apply small. rewrite map_app, in_app_iff. auto.
  Qed.
  (* After the last phase, the page in place p of the round is due p requests too late. *)
  Lemma repaired_phases N : forall a, few k a -> exists f,
    2 * owed k (expecting round) f <= 4 * j * k * N + k * (k + 1) /\
    spent a + N * (j + 1) <= spent (a ++ f) /\ opt a + N <= opt (a ++ f) <= opt a + 2 * N.
  Proof.
    induction N; intros a small.
    { exists []. rewrite app_nil_r. split; [|lia]. unfold owed. cbn [map next err].
      rewrite <- (sum_map (fun d => gap d 0)), places, seq_length by apply seq_NoDup.
      rewrite (sum_ext _ (fun p => p)) by (intros; unfold gap; lia). pose proof (triangle_number k).
      lia. }
    set (due p := j + next p round).
    pose proof (cycle_costs k k_pos due a (spent_accounts k_pos opponent) is_cycle).
    pose proof (cycle_costs k k_pos due a (opt_accounts k k_pos) is_cycle).
    destruct (chase k_pos opponent (expecting round) 0 k j) with (a := a ++ aimed due round)
      as (tail & error & size & ? & ? & [_ bound] & errors); [|lia|].
    { intros p ?. enough (In (next p round) (seq 0 (S k))) as ?%in_seq by lia.
      rewrite <- (seq_length (S k) 0) at 2. rewrite <- places by apply seq_NoDup.
      apply (in_map (expecting round)), in_seq. lia. }
    assert (small' : few k (a ++ aimed due round ++ tail)) by auto using few_app, few_cycle.
    destruct (IHN _ small') as (f & ?). exists (aimed due round ++ tail ++ f).
    rewrite owed_in_turn, (err_cycle k), errors by auto using cycle_in_turn.
    pose proof (phase_optimum due a tail small' size).
    pose proof (proj1 (opt_accounts k k_pos) (a ++ aimed due round) tail).
    assert (error <= 2 * j * k) by (clear - bound short; nia). flatten. lia.
  Qed.
End RepairedPhase.

Theorem theorem_1_4_phases : Theorem_1_4_phases.
Proof.
  intros k j N short. apply forced_by_word. intros policy opponent.
  destruct (repaired_phases j short opponent N []) as (f & error & costs); [easy|]. exists f.
  change (opt k []) with 0 in costs. cbn [app] in costs. unfold owed in error.
  assert (2 * err f <= 4 * j * k * N + k * (k + 1))%R by by_counting.
  repeat split; try lra; by_counting.
Qed.
