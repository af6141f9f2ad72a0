(* Lists, and sums and counts over them. *)
From Coq Require Export Lra Lia.
From Caching Require Export Statements.

(* A lemma takes all the hypotheses of its section, whichever of them its proof happens to use. *)
#[export] Set Default Proof Using "All".

(* 1 if b is true, and otherwise 0. *)
Notation one_if b := (if b then 1 else 0).

(* Split on every comparison of whole numbers in the goal, and close what arithmetic can. *)
Ltac by_cases :=
  repeat match goal with
  | |- context [?a =? ?b] => destruct (Nat.eqb_spec a b)
  | |- context [?a <=? ?b] => destruct (Nat.leb_spec a b)
  | |- context [?a <? ?b] => destruct (Nat.ltb_spec a b)
  end; cbn [andb orb negb]; try lia.

Lemma NoDup_map {X Y} (f : X -> Y) l :
  NoDup l -> (forall i j, In i l -> In j l -> f i = f j -> i = j) -> NoDup (map f l).
Proof.
  induction 1 as [|a l new]; simpl; intros injective; constructor; auto.
  intros (j & same & member)%in_map_iff. rewrite (injective j a) in member; auto.
Qed.

Section Lists.
  Context {X : Type}.
  Implicit Types (l : list X) (f g : X -> nat) (test : X -> bool).

  (* Any member of a list can be brought to its front. *)
  Lemma to_front {i l} : In i l -> exists rest, Permutation l (i :: rest).
  Proof. intros (a & b & ->)%in_split. exists (a ++ b). symmetry. apply Permutation_middle. Qed.
  Lemma in_front {l x rest} : Permutation l (x :: rest) -> forall i, In i l <-> x = i \/ In i rest.
  Proof. intros perm i. now rewrite perm. Qed.
  Lemma filter_all test l : (forall i, In i l -> test i = true) -> filter test l = l.
  Proof. induction l; simpl; intros all; auto. now rewrite all, IHl by auto. Qed.
  Lemma filter_all_but test l x : NoDup l -> In x l ->
    (forall i, In i l -> test i = false <-> i = x) -> Permutation l (x :: filter test l).
  Proof.
    intros distinct member only. apply NoDup_Permutation; auto.
    - constructor; [|now apply NoDup_filter]. now rewrite filter_In, (proj2 (only x member)).
    - intros i. simpl. rewrite filter_In. specialize (only i).
      destruct (test i); intuition (subst; auto).
  Qed.
  Lemma existsb_ext test test' l :
    (forall i, In i l -> test i = test' i) -> existsb test l = existsb test' l.
  Proof. induction l; simpl; intros same; auto. now rewrite same, IHl by auto. Qed.
  Lemma NoDup_parts l l' : NoDup (l ++ l') -> NoDup l /\ NoDup l' /\ forall i, In i l -> ~ In i l'.
  Proof.
    induction l; simpl; [repeat split; auto; constructor|]. rewrite !NoDup_cons_iff, in_app_iff.
    intros [? (? & ? & ?)%IHl]. repeat split; auto. intros i [<-|]; auto.
  Qed.

  (* The algebra of sums. A count is a sum, so `apply` can use these on counts too. *)
  Lemma sum_cons f a l : sum f (a :: l) = f a + sum f l.
  Proof. reflexivity. Qed.
  Lemma sum_app f l l' : sum f (l ++ l') = sum f l + sum f l'.
  Proof. induction l; simpl; lia. Qed.
  Lemma sum_perm {l l'} : Permutation l l' -> forall f, sum f l = sum f l'.
  Proof. intros perm f. induction perm; simpl; lia. Qed.
  Lemma sum_le f g l : (forall i, In i l -> f i <= g i) -> sum f l <= sum g l.
  Proof. induction l; simpl; auto using Nat.add_le_mono. Qed.
  Lemma sum_ext f g l : (forall i, In i l -> f i = g i) -> sum f l = sum g l.
  Proof. induction l; simpl; auto. Qed.
  Lemma sum_add f g l : sum (fun i => f i + g i) l = sum f l + sum g l.
  Proof. induction l; simpl; lia. Qed.
  Lemma sum_mul c f l : sum (fun i => c * f i) l = c * sum f l.
  Proof. induction l; simpl; lia. Qed.
  Lemma sum_const c l : sum (fun _ => c) l = c * length l.
  Proof. induction l; simpl; lia. Qed.
  Lemma sum_zero f l : (forall i, In i l -> f i = 0) -> sum f l = 0.
  Proof. intros ->%sum_ext. apply sum_const. Qed.
  Lemma sum_in f l i : In i l -> f i <= sum f l.
  Proof. intros [rest perm]%to_front. rewrite (sum_perm perm). simpl. lia. Qed.
  Lemma sum_le_add f g g' l :
    (forall i, In i l -> f i <= g i + g' i) -> sum f l <= sum g l + sum g' l.
  Proof. rewrite <- sum_add. apply sum_le. Qed.
  (* One term grows by d, and none shrinks. *)
  Lemma sum_grows x f g l d :
    In x l -> f x + d <= g x -> (forall i, f i <= g i) -> sum f l + d <= sum g l.
  Proof.
    intros [rest perm]%to_front ? ?. rewrite !(sum_perm perm), !sum_cons.
    enough (sum f rest <= sum g rest) by lia. now apply sum_le.
  Qed.
  (* Each term that matters has a term as large in the other sum. *)
  Lemma sum_incl f g l : NoDup l -> forall l',
    (forall i, In i l -> f i > 0 -> In i l' /\ f i <= g i) -> sum f l <= sum g l'.
  Proof.
    induction 1 as [|a l new _ IH]; simpl; intros l' within; [lia|].
    destruct (Nat.eq_dec (f a) 0) as [->|]; [apply IH; auto|].
    destruct (within a) as [[rest perm]%to_front ?]; [auto|lia|]. rewrite (sum_perm perm).
    apply Nat.add_le_mono, IH; auto. intros i member positive.
    destruct (within i) as [[->|?]%(in_front perm) ?]; tauto.
  Qed.
  Lemma sum_single x f l :
    NoDup l -> In x l -> (forall i, In i l -> i <> x -> f i = 0) -> sum f l = f x.
  Proof.
    intros distinct [rest perm]%to_front others. rewrite perm, NoDup_cons_iff in distinct.
    rewrite (sum_perm perm), sum_cons, sum_zero; [lia|].
    intros i member. apply others; [apply (in_front perm); auto|now intros ->].
  Qed.

  (* The same for counts, where `rewrite` needs it. *)
  Lemma count_cons test a l : count test (a :: l) = one_if (test a) + count test l.
  Proof. reflexivity. Qed.
  Lemma count_app test l l' : count test (l ++ l') = count test l + count test l'.
  Proof. apply sum_app. Qed.
  Lemma count_perm {l l'} : Permutation l l' -> forall test, count test l = count test l'.
  Proof. intros perm test. now apply sum_perm. Qed.
  Lemma length_filter test l : length (filter test l) = count test l.
  Proof. induction l; auto. rewrite count_cons. simpl. destruct (test a); simpl; lia. Qed.
  Lemma count_all test l : (forall i, In i l -> test i = true) -> count test l = length l.
  Proof. intros all. now rewrite <- length_filter, filter_all. Qed.
  Lemma count_none test l : (forall i, In i l -> test i = false) -> count test l = 0.
  Proof. intros none. apply sum_zero. now intros i ->%none. Qed.
  Lemma count_split test l : count test l + count (fun i => negb (test i)) l = length l.
  Proof. induction l; auto. rewrite !count_cons. destruct (test a); simpl; lia. Qed.
  Lemma count_length test l : count test l <= length l.
  Proof. pose proof (count_split test l). lia. Qed.
  Lemma count_filter test keep l : count test (filter keep l) = count (fun i => keep i && test i) l.
  Proof. induction l; auto. rewrite count_cons, <- IHl. simpl. now destruct (keep a). Qed.
  Lemma count_filter_le test keep l : count test (filter keep l) <= count test l.
  Proof. rewrite count_filter. apply sum_le. intros i _. destruct (keep i); simpl; lia. Qed.

  (* At most `width` members pass, if they have distinct keys in a range of that width. *)
  Lemma count_by_key key low width test l : NoDup l ->
    (forall i, In i l -> test i = true -> low <= key i < low + width /\
       forall j, In j l -> test j = true -> key i = key j -> i = j) -> count test l <= width.
  Proof.
    intros distinct keys. rewrite <- length_filter, <- (seq_length width low), <- (map_length key).
    apply NoDup_incl_length.
    - apply NoDup_map; [now apply NoDup_filter|]. intros i j []%filter_In []%filter_In.
      now apply keys.
    - intros x (i & <- & []%filter_In)%in_map_iff. apply in_seq. now apply keys.
  Qed.
End Lists.

Lemma sum_map {X Y} f (g : X -> Y) l : sum f (map g l) = sum (fun i => f (g i)) l.
Proof. induction l; simpl; lia. Qed.
Lemma sum_swap {X Y} (f : X -> Y -> nat) l l' :
  sum (fun i => sum (f i) l') l = sum (fun j => sum (fun i => f i j) l) l'.
Proof. induction l; simpl; [now rewrite sum_zero|]. now rewrite sum_add, IHl. Qed.

(* A sum over a range, less its last term or its first. *)
Lemma sum_last f a m : sum f (seq a (S m)) = sum f (seq a m) + f (a + m).
Proof. rewrite seq_S, sum_app. simpl. lia. Qed.
Lemma count_last test t : count test (seq 1 (S t)) = count test (seq 1 t) + one_if (test (S t)).
Proof. apply sum_last. Qed.
Lemma sum_first f m : sum f (seq 0 (S m)) = f 0 + sum (fun j => f (S j)) (seq 0 m).
Proof. cbn [seq]. now rewrite sum_cons, <- seq_shift, sum_map. Qed.
Lemma triangle_number m : 2 * sum (fun j => j) (seq 0 (S m)) = m * (m + 1).
Proof. induction m; auto. rewrite sum_last. lia. Qed.

(* `least` and `first_best` find what they should. *)
Lemma least_spec default test l : let v := least default test l in
  v <= default /\ (forall j, In j l -> test j = true -> v <= j) /\
  (v = default \/ In v l /\ test v = true).
Proof.
  unfold least. induction l as [|a l (small & lowest & found)]; simpl; [intuition|].
  destruct (test a) eqn:passes; simpl; (split; [lia|split]); try tauto.
  - intros j [->|member] ?; [|apply lowest in member; auto]; lia.
  - apply Nat.min_case; tauto.
  - intros j [->|member] ?; [congruence|auto].
Qed.
Lemma least_found i default test l : In i l -> test i = true -> i < default ->
  In (least default test l) l /\ test (least default test l) = true.
Proof.
  intros member passes small. destruct (least_spec default test l) as (_ & lowest & [|]); auto.
  specialize (lowest i member passes). lia.
Qed.
Lemma first_best_found default (as_good : nat -> nat -> bool) l :
  (forall i j, as_good i j = false -> as_good j i = true) ->
  (forall i j u, as_good i j = true -> as_good j u = true -> as_good i u = true) ->
  l <> [] -> (forall i, In i l -> i < default) ->
  let v := first_best default as_good l in In v l /\ forall j, In j l -> as_good v j = true.
Proof.
  intros total trans nonempty small v. rewrite <- forallb_forall.
  enough (exists i, In i l /\ forall j, In j l -> as_good i j = true) as (i & ? & ?%forallb_forall)
    by (apply (least_found i default (fun i => forallb (as_good i) l)); auto).
  assert (refl : forall i, as_good i i = true) by (intros i; destruct (as_good i i) eqn:E; auto;
    now rewrite <- E, total).
  clear small v. induction l as [|a [|b l] IH]; [easy|exists a; simpl; intuition (subst; auto)|].
  destruct IH as (i & ? & ?); [easy|]. destruct (as_good i a) eqn:better; [exists i|exists a];
    (split; [simpl in *; tauto|intros j [<-|]; eauto]).
Qed.

(* Lists of whole numbers, as sets. *)
Lemma holds_spec l i : reflect (In i l) (holds l i).
Proof.
  apply iff_reflect. unfold holds. rewrite existsb_exists. setoid_rewrite Nat.eqb_eq.
  split; [eauto|now intros (j & ? & ->)].
Qed.
Lemma pigeonhole (l l' : list nat) :
  NoDup l -> length l' < length l -> exists i, In i l /\ ~ In i l'.
Proof.
  intros distinct shorter. apply Exists_exists, neg_Forall_Exists_neg.
  - intros i. apply in_dec, Nat.eq_dec.
  - rewrite Forall_forall. intros within%(NoDup_incl_length distinct). lia.
Qed.
Lemma remove_filter x l : remove Nat.eq_dec x l = filter (fun i => negb (i =? x)) l.
Proof. induction l; simpl; auto. destruct (Nat.eq_dec x a); by_cases; congruence. Qed.
Lemma remove_perm {x l} : NoDup l -> In x l -> Permutation l (x :: remove Nat.eq_dec x l).
Proof. intros. rewrite remove_filter. apply filter_all_but; auto. intros. by_cases. Qed.

(* How many members of c are not in l. *)
Definition outside l c := count (fun i => negb (holds l i)) c.
Lemma outside_none l c : outside l c = 0 <-> incl c l.
Proof.
  split.
  - intros none i [rest perm]%to_front. unfold outside in none.
    rewrite (count_perm perm), count_cons in none. now destruct (holds_spec l i).
  - intros within. apply count_none. intros i ?%within. now destruct (holds_spec l i).
Qed.
Lemma count_once x {l} : NoDup l -> count (Nat.eqb x) l <= 1.
Proof.
  intros distinct. apply (count_by_key (fun _ => 0) 0); auto.
  intros i _ <-%Nat.eqb_eq. split; [lia|]. now intros j _ <-%Nat.eqb_eq.
Qed.
Lemma few_held l c : NoDup c -> count (holds l) c <= length l.
Proof.
  intros distinct. rewrite <- length_filter. apply NoDup_incl_length; [now apply NoDup_filter|].
  intros i [_ held]%filter_In. now destruct (holds_spec l i).
Qed.
